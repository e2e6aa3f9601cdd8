"""Annualised cost of Diab et al. (2019), Eqs. 14-21."""

from collections.abc import Mapping
from math import ceil

from mgcore.costs.finance import annuity_factor, capital_recovery_factor, present_worth
from mgcore.costs.standard import Prices
from mgcore.costs.table import Charge, CostModel, require_terms


def diab_costs(
    prices: Mapping[str, Prices],
    converter_kw: float,
    *,
    years: int,
    rate: float,
    inflation: float,
    fuel_price: float,
) -> CostModel:
    """The yearly cost, expressed as NPC = yearly cost / CRF (Eq. 20). There is no salvage.

    Capital is annualised over each component's own life (Eq. 16), which already pays for its
    renewal; Eq. 19 then adds evenly spaced replacements on top. Both are kept, as printed.
    """
    require_terms(years, rate)
    yearly = annuity_factor(years, rate)
    charges = [Charge("diesel", "fuel", fuel_price * yearly, "fuel_l")]
    for part, price in prices.items():
        instalment = price.capital * capital_recovery_factor(int(price.life_years), rate)
        purchases = ceil(years / price.life_years)
        dates = [years * n / purchases for n in range(1, purchases)]
        renewals = price.replacement_price * present_worth(dates, rate, inflation)
        size, per = (converter_kw, None) if part == "converter" else (1.0, part)
        charges += [
            Charge(part, "capital", size * instalment * yearly, per),
            Charge(part, "replacement", size * renewals, per),
            Charge(part, "om", size * price.om * yearly, per),
        ]
    return CostModel(charges, years=years, rate=rate)
