"""The one dispatch rule set, jitted. Steps are one hour, so kW and kWh are the same number.

All powers are at the load's bus, after their converters. ``_step`` advances ``WIDTH`` designs by
one hour; the yearly totals and the hourly trace both come from it.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from mgcore.model.lanes import WIDTH, if_above, load, maximum, minimum, multiply_add, store

COMPONENTS = ("pv", "wind", "battery", "diesel", "biomass", "converter")
PV, WIND, BATTERY, DIESEL, BIOMASS, CONVERTER = range(len(COMPONENTS))

# What `_step` returns after the battery's state, in this order. A gap hour is one in which
# generation falls short of the load, whether or not the battery makes up for it.
FLOWS = (
    "diesel_kwh", "biomass_kwh", "charge_kwh", "discharge_kwh", "dump_kwh", "unmet_kwh",
    "diesel_hours", "unmet_hours", "gap_hours",
)  # fmt: skip

# One design's sizes and yearly totals: all that costs and indicators are computed from.
LEDGER = np.dtype(
    [
        (name, float)
        for name in (
            *COMPONENTS, *FLOWS, "pv_kwh", "wind_kwh", "fuel_l", "diesel_rated_kwh",
            "battery_cycles", "drawdown_kwh",
        )
    ]
)  # fmt: skip

NEGLIGIBLE_KW = 1e-9  # a shortfall below this is rounding: it neither starts a generator nor counts


class Rules(NamedTuple):
    """Plain numbers for the kernel; ``Battery``, ``Generator`` and ``System`` define them."""

    soc_min: float
    soc_max: float
    soc_initial: float
    charge_efficiency: float
    discharge_efficiency: float
    charge_rate: float
    discharge_rate: float
    self_discharge: float
    output_ratio: float
    min_load: float
    start_threshold: float
    fuel_intercept: float
    fuel_slope: float
    biomass_kw_per_unit: float
    converter_limits_battery: bool
    cycle_charging: bool
    charges_battery: bool
    before_battery: bool
    idle_fuel_all_year: bool


class _Plant(NamedTuple):
    """Per-design constants, as lanes. Battery energy is what it could deliver to the bus."""

    pv: Any
    wind: Any
    usable_kwh: Any
    initial_kwh: Any
    floor_leak_kwh: Any
    max_charge_kw: Any
    max_discharge_kw: Any
    diesel_max_kw: Any
    diesel_min_kw: Any
    diesel_start_kw: Any
    biomass_kw: Any


@njit(inline="always", error_model="numpy")
def _plant(block: np.ndarray, rules: Rules) -> _Plant:
    """The constants of the designs whose sizes are the columns of ``block``."""
    battery, diesel = load(block[BATTERY]), load(block[DIESEL]) * rules.output_ratio
    max_charge, max_discharge = battery * rules.charge_rate, battery * rules.discharge_rate
    if rules.converter_limits_battery:
        max_charge = minimum(max_charge, load(block[CONVERTER]))
        max_discharge = minimum(max_discharge, load(block[CONVERTER]))
    deliverable = battery * rules.discharge_efficiency
    never = 1e300 - if_above(diesel, 0.0, 1e300)  # an absent generator must not log hours
    return _Plant(
        load(block[PV]),
        load(block[WIND]),
        deliverable * (rules.soc_max - rules.soc_min),
        deliverable * (rules.soc_initial - rules.soc_min),
        deliverable * (rules.soc_min * rules.self_discharge),
        max_charge,
        max_discharge,
        diesel,
        diesel * rules.min_load,
        maximum(diesel * rules.start_threshold, NEGLIGIBLE_KW) + never,
        load(block[BIOMASS]) * rules.biomass_kw_per_unit,
    )


@njit(inline="always", error_model="numpy")
def _step(stored: Any, hour: np.ndarray, plant: _Plant, rules: Rules) -> tuple[Any, ...]:
    """One ``hour`` (load, PV and wind per unit): the new stored energy, then the ``FLOWS``."""
    if rules.self_discharge > 0.0:  # it stops at the floor
        stored = maximum(stored * (1.0 - rules.self_discharge) - plant.floor_leak_kwh, 0.0)
    round_trip = rules.charge_efficiency * rules.discharge_efficiency
    can_give = minimum(stored, plant.max_discharge_kw)
    room = maximum(plant.usable_kwh - stored, 0.0)
    can_take = minimum(room * (1.0 / round_trip), plant.max_charge_kw)

    deficit = hour[0] - plant.pv * hour[1] - plant.wind * hour[2]
    need = deficit if rules.before_battery else deficit - can_give

    biomass = plant.biomass_kw
    if rules.biomass_kw_per_unit > 0.0:  # biomass follows the load, ahead of diesel
        biomass = minimum(maximum(need, 0.0), biomass)
        need, deficit = need - biomass, deficit - biomass

    if not rules.charges_battery:
        can_take = minimum(can_take, maximum(0.0 - deficit, 0.0))
    wanted = deficit + can_take if rules.cycle_charging else need
    diesel = minimum(maximum(wanted, plant.diesel_min_kw), plant.diesel_max_kw)
    diesel = if_above(need, plant.diesel_start_kw, diesel)
    running = if_above(need, plant.diesel_start_kw, 1.0)

    lacking, spare = maximum(deficit - diesel, 0.0), maximum(diesel - deficit, 0.0)
    discharge, charge = minimum(lacking, can_give), minimum(spare, can_take)
    stored = stored - discharge + charge * round_trip

    unmet = lacking - discharge
    short, unmet = if_above(unmet, NEGLIGIBLE_KW, 1.0), if_above(unmet, NEGLIGIBLE_KW, unmet)
    gap = if_above(lacking, NEGLIGIBLE_KW, 1.0)
    return stored, diesel, biomass, charge, discharge, spare - charge, unmet, running, short, gap


@njit(cache=True, error_model="numpy")
def _run_block(block: np.ndarray, series: np.ndarray, rules: Rules, sums: np.ndarray) -> None:
    """Fill the rows of ``sums`` with the yearly ``FLOWS``, then the drop in stored energy."""
    plant = _plant(block, rules)
    stored = plant.initial_kwh
    diesel = biomass = charge = discharge = dump = unmet = running = short = gap = stored * 0.0
    # Exactly 1, but not to the compiler: the sums then run on the otherwise idle multipliers.
    step_h = rules.soc_max / rules.soc_max
    for t in range(len(series)):
        hour = _step(stored, series[t], plant, rules)
        stored = hour[0]
        diesel = multiply_add(hour[1], step_h, diesel)
        biomass = multiply_add(hour[2], step_h, biomass)
        charge = multiply_add(hour[3], step_h, charge)
        discharge = multiply_add(hour[4], step_h, discharge)
        dump = multiply_add(hour[5], step_h, dump)
        unmet = multiply_add(hour[6], step_h, unmet)
        running = multiply_add(hour[7], step_h, running)
        short = multiply_add(hour[8], step_h, short)
        gap = multiply_add(hour[9], step_h, gap)
    drawdown = (plant.initial_kwh - stored) * (1.0 / rules.discharge_efficiency)
    totals = (diesel, biomass, charge, discharge, dump, unmet, running, short, gap, drawdown)
    for k in range(len(totals)):
        store(sums[k], totals[k])


@njit(cache=True, error_model="numpy")
def yearly_totals(
    sizes: np.ndarray, series: np.ndarray, yields: np.ndarray, rules: Rules
) -> np.ndarray:
    """A ``LEDGER`` record for each row of ``sizes``. ``yields`` is the column sum of ``series``."""
    ledger = np.empty(len(sizes), LEDGER)
    block = np.zeros((len(COMPONENTS), WIDTH))  # spare lanes are simulated and ignored
    sums = np.empty((len(FLOWS) + 1, WIDTH))
    for first in range(0, len(sizes), WIDTH):
        count = min(WIDTH, len(sizes) - first)
        for lane in range(count):
            for component in range(len(COMPONENTS)):
                block[component, lane] = sizes[first + lane, component]
        _run_block(block, series, rules, sums)
        for lane in range(count):
            row, size, total = ledger[first + lane], block[:, lane], sums[:, lane]
            row.pv, row.wind, row.battery, row.diesel, row.biomass, row.converter = size
            row.diesel_kwh, row.biomass_kwh, row.charge_kwh, row.discharge_kwh = total[:4]
            row.dump_kwh, row.unmet_kwh, row.diesel_hours, row.unmet_hours = total[4:8]
            row.gap_hours, row.drawdown_kwh = total[8:]
            row.pv_kwh, row.wind_kwh = row.pv * yields[1], row.wind * yields[2]
            row.diesel_rated_kwh = row.diesel * row.diesel_hours
            idling = row.diesel * len(series) if rules.idle_fuel_all_year else row.diesel_rated_kwh
            row.fuel_l = rules.fuel_intercept * idling + rules.fuel_slope * row.diesel_kwh
            throughput = row.charge_kwh + row.discharge_kwh
            row.battery_cycles = throughput / (2 * row.battery) if row.battery > 0 else 0.0
    return ledger


@njit(cache=True, error_model="numpy")
def hourly_flows(sizes: np.ndarray, series: np.ndarray, rules: Rules) -> np.ndarray:
    """For one design, a row per hour: deliverable energy at its end, then the ``FLOWS``."""
    block = np.zeros((len(COMPONENTS), WIDTH))
    for component in range(len(COMPONENTS)):
        block[component, 0] = sizes[component]
    trace, lanes = np.empty((len(series), 1 + len(FLOWS))), np.empty(WIDTH)
    plant = _plant(block, rules)
    stored = plant.initial_kwh
    for t in range(len(series)):
        hour = _step(stored, series[t], plant, rules)
        stored = hour[0]
        for k in range(len(hour)):
            store(lanes, hour[k])
            trace[t, k] = lanes[0]
    return trace
