"""The usual life-cycle cost: replacement by age or use, and salvage for the life that is left."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf

from mgcore.costs.finance import annuity_factor
from mgcore.costs.table import Charge, CostModel, Wear, renewal_factors, require_terms
from mgcore.errors import require_range

USE = {"battery": "battery_cycles", "diesel": "diesel_hours"}


@dataclass(frozen=True, kw_only=True)
class Prices:
    """One component's prices, per unit of its size.

    om: per year. om_running: per running hour (diesel only). replacement: defaults to capital.
    life_use: full cycles for a battery, running hours for diesel.
    existing: the size already owned, which costs no capital and is taken as new.
    """

    capital: float
    om: float = 0.0
    om_running: float = 0.0
    replacement: float | None = None
    life_years: float = inf
    life_use: float = inf
    existing: float = 0.0

    def __post_init__(self) -> None:
        for name in ("capital", "om", "om_running", "existing"):
            require_range(name, getattr(self, name))
        require_range("replacement", self.replacement_price)
        for name in ("life_years", "life_use"):
            require_range(name, getattr(self, name), 0, inf, above=True)

    @property
    def replacement_price(self) -> float:
        return self.capital if self.replacement is None else self.replacement


def standard_costs(
    prices: Mapping[str, Prices],
    *,
    years: int,
    rate: float,
    fuel_price: float = 0.0,
    fuel_escalation: float = 0.0,
    extra: Iterable[Charge] = (),
) -> CostModel:
    """Costs of the components in ``prices`` at a real discount ``rate``; fuel is per litre."""
    require_terms(years, rate)
    require_range("fuel_price", fuel_price)
    require_range("fuel_escalation", fuel_escalation, -0.5, 1)
    yearly = annuity_factor(years, rate)
    fuel = fuel_price * annuity_factor(years, rate, fuel_escalation)
    charges, wear = [Charge("diesel", "fuel", fuel, "fuel_l"), *extra], []
    for part, price in prices.items():
        charges += [
            Charge(part, "capital", price.capital, part),
            Charge(part, "capital", -price.capital * price.existing, None),
            Charge(part, "om", price.om * yearly, part),
        ]
        if part == "diesel":
            charges.append(Charge(part, "om", price.om_running * yearly, "diesel_rated_kwh"))
        renewal = price.replacement_price
        if part in USE:
            wear.append(Wear(part, renewal, price.life_years, USE[part], price.life_use))
        else:
            replacements, left = renewal_factors(float(price.life_years), float(years), float(rate))
            charges.append(Charge(part, "replacement", renewal * replacements, part))
            charges.append(Charge(part, "salvage", -renewal * left, part))
    return CostModel(charges, wear, years=years, rate=rate)
