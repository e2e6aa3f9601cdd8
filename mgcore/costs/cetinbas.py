"""Total net present cost of Çetinbaş et al. (2022), Eqs. 19-38."""

from collections.abc import Mapping

from mgcore.costs.finance import annuity_factor
from mgcore.costs.standard import Prices, standard_costs
from mgcore.costs.table import Charge, CostModel, require_terms


def cetinbas_costs(
    prices: Mapping[str, Prices],
    converter_kw: Mapping[str, float],
    *,
    years: int,
    rate: float,
    fuel_price: float,
) -> CostModel:
    """The standard model, plus a converter for each of PV, wind and battery (Eqs. 27-29).

    ``converter_kw`` is the converter's rating per unit of each component's size. Converters last
    as long as the project: the paper renews only the battery and the generators.
    """
    require_terms(years, rate)
    converter, yearly = prices["converter"], annuity_factor(years, rate)
    converters = [
        Charge("converter", kind, price * rating, part)
        for part, rating in converter_kw.items()
        for kind, price in (("capital", converter.capital), ("om", converter.om * yearly))
    ]
    others = {part: price for part, price in prices.items() if part != "converter"}
    return standard_costs(others, years=years, rate=rate, fuel_price=fuel_price, extra=converters)
