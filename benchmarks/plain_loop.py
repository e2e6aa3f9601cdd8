"""The dispatch rules as one would first write them: one design at a time, with branches.

It is the baseline for the kernel's speed, and the tests use it as a second opinion on its results.
"""

import numpy as np
from numba import njit

from mgcore.model.dispatch import NEGLIGIBLE_KW, Rules


@njit(cache=True, error_model="numpy")
def plain_totals(size: np.ndarray, series: np.ndarray, rules: Rules) -> tuple[float, ...]:
    """One design's yearly ``FLOWS``."""
    pv, wind, battery, rating, biomass_size, converter = size
    rating *= rules.output_ratio
    floor, top, energy = (
        battery * rules.soc_min,
        battery * rules.soc_max,
        battery * rules.soc_initial,
    )
    max_charge, max_discharge = battery * rules.charge_rate, battery * rules.discharge_rate
    if rules.converter_limits_battery:
        max_charge, max_discharge = min(max_charge, converter), min(max_discharge, converter)
    per_charge, per_discharge = 1 / rules.charge_efficiency, 1 / rules.discharge_efficiency
    made = burnt = charged = discharged = dumped = unmet = running = short = gaps = 0.0
    for t in range(len(series)):
        if rules.self_discharge > 0:
            energy = max(energy * (1 - rules.self_discharge), floor)
        can_give = min((energy - floor) * rules.discharge_efficiency, max_discharge)
        can_take = min((top - energy) * per_charge, max_charge)
        deficit = series[t, 0] - pv * series[t, 1] - wind * series[t, 2]
        need = deficit if rules.before_battery else deficit - can_give
        if need > 0 and rules.biomass_kw_per_unit > 0:
            biomass = min(need, biomass_size * rules.biomass_kw_per_unit)
            need, deficit, burnt = need - biomass, deficit - biomass, burnt + biomass
        if rating > 0 and need > max(rating * rules.start_threshold, NEGLIGIBLE_KW):
            if not rules.charges_battery:
                can_take = 0.0
            wanted = deficit + can_take if rules.cycle_charging else need
            output = min(max(wanted, rating * rules.min_load), rating)
            deficit, made, running = deficit - output, made + output, running + 1
        if deficit > 0:
            given = min(deficit, can_give)
            energy -= given * per_discharge
            discharged += given
            gaps += deficit > NEGLIGIBLE_KW
            if deficit - given > NEGLIGIBLE_KW:
                unmet, short = unmet + deficit - given, short + 1
        else:
            taken = min(-deficit, can_take)
            energy += taken * rules.charge_efficiency
            charged, dumped = charged + taken, dumped - deficit - taken
    return made, burnt, charged, discharged, dumped, unmet, running, short, gaps
