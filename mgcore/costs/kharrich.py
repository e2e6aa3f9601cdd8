"""Net present cost of Kharrich et al. (2020), Eqs. 9-22, as their tables show it was computed."""

from collections.abc import Mapping
from typing import Any

from mgcore.costs.finance import annuity_factor, present_worth
from mgcore.costs.table import Charge, CostModel, require_terms


def kharrich_costs(
    prices: Mapping[str, Any], converter_kw: float, converter_per: str | None
) -> CostModel:
    """Costs from a paper's ``[costs]`` table; ``data/aswan/parameters.toml`` explains each key.

    O&M grows with ``escalation``; fuel, diesel replacement and the unprinted salvage grow with
    ``inflation``. The inverter is ``converter_kw``, fixed or per unit of ``converter_per``.
    """
    years, rate = prices["years"], prices["interest"]
    escalation, inflation = prices["escalation"], prices["inflation"]
    require_terms(years, rate)
    upkeep = annuity_factor(years, rate, escalation)
    consumable = annuity_factor(years, rate, inflation)
    at_end = present_worth([years], rate, inflation)

    charges = []
    for part, capital in prices["capital"].items():
        charges.append(Charge(part, "capital", capital, part))
        charges.append(Charge(part, "salvage", -capital * prices["salvage"][part] * at_end, part))
    for part in ("pv", "wind"):
        charges.append(Charge(part, "om", prices["capital"][part] * prices["om"] * upkeep, part))

    # Eq. 18 discounts the battery's renewals by inflation, from year 0, at 3 % of its price.
    battery_years = range(0, years, prices["battery_life"])
    battery = prices["capital"]["battery"] * prices["battery_om"]
    battery *= present_worth(battery_years, inflation, escalation)
    diesel_years = range(prices["diesel_life"], years, prices["diesel_life"])
    diesel = prices["diesel_replacement"] * present_worth(diesel_years, rate, inflation)
    charges += [
        Charge("battery", "replacement", battery, "battery"),
        Charge("diesel", "replacement", diesel, "diesel"),
        Charge("diesel", "om", prices["diesel_om_per_hour"] * upkeep, "diesel_hours"),
        Charge("diesel", "fuel", prices["fuel"] * consumable, "fuel_l"),
        Charge("biomass", "fuel", prices.get("biomass_fuel", 0.0) * consumable, "biomass_kwh"),
        Charge("converter", "capital", prices["converter"] * converter_kw, converter_per),
        Charge("converter", "om", prices["converter_om"] * upkeep, None),
    ]
    return CostModel(charges, years=years, rate=rate)
