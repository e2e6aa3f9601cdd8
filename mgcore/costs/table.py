"""What every cost model reduces to, and the jitted sum that prices a batch of designs."""

from collections.abc import Iterable
from math import ceil, inf, isfinite
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit

from mgcore.costs.finance import capital_recovery_factor
from mgcore.errors import InputError, require_range
from mgcore.model.dispatch import COMPONENTS, LEDGER

KINDS = ("capital", "replacement", "om", "fuel", "salvage")
_REPLACEMENT, _SALVAGE = KINDS.index("replacement"), KINDS.index("salvage")
_FIELDS = list(LEDGER.fields or ())
_FIXED = -1


class Charge(NamedTuple):
    """A present value of ``price`` for each unit of the ledger field ``per`` (None: just once)."""

    component: str
    kind: str
    price: float
    per: str | None


class Wear(NamedTuple):
    """A component bought again at ``price`` per unit of size whenever it wears out.

    It lasts ``life_years``, or until the yearly ledger field ``use`` has added up to ``life_use``.
    """

    component: str
    price: float
    life_years: float
    use: str
    life_use: float


def require_terms(years: int, rate: float) -> None:
    """Refuse a project life or a discount rate that cannot be priced."""
    if not isinstance(years, Integral) or not 1 <= years <= 200:
        raise InputError(f"project years must be a whole number from 1 to 200, not {years!r}")
    require_range("the discount rate (a fraction per year)", rate, -0.5, 1)


class CostModel:
    """Net present cost by component and kind. Salvage is negative."""

    def __init__(
        self, charges: Iterable[Charge], wear: Iterable[Wear] = (), *, years: int, rate: float
    ) -> None:
        self.years, self.rate = float(years), float(rate)
        self.recovery_factor = capital_recovery_factor(years, rate)
        self._charges = np.array(
            [
                (COMPONENTS.index(part), KINDS.index(kind), price, _column(per))
                for part, kind, price, per in charges
            ],
            dtype=[("component", int), ("kind", int), ("price", float), ("per", int)],
        )
        self._wear = np.array(
            [
                (COMPONENTS.index(part), price, life_years, _column(use), life_use)
                for part, price, life_years, use, life_use in wear
            ],
            dtype=[
                ("component", int), ("price", float), ("life_years", float),
                ("use", int), ("life_use", float),
            ],
        )  # fmt: skip

    def _price(self, ledger: np.ndarray, itemise: bool) -> tuple[np.ndarray, np.ndarray]:
        totals = ledger.view(float).reshape(len(ledger), len(_FIELDS))
        return _present_costs(totals, self._charges, self._wear, self.years, self.rate, itemise)

    def price(self, component: str, kind: str, per: str | None) -> float:
        """The present value that one item charges for each unit of ``per``."""
        rows, item = self._charges, (COMPONENTS.index(component), KINDS.index(kind), _column(per))
        found = (
            (rows["component"] == item[0]) & (rows["kind"] == item[1]) & (rows["per"] == item[2])
        )
        return float(rows["price"][found].sum())

    def npc(self, ledger: np.ndarray) -> np.ndarray:
        """Net present cost of each ledger record."""
        return self._price(ledger, False)[0]

    def breakdown(self, ledger: np.ndarray) -> pd.DataFrame:
        """Present costs of a one-record ledger: components down, kinds across."""
        items = self._price(ledger, True)[1]
        return pd.DataFrame(items, pd.Index(COMPONENTS, name="component"), KINDS)


def _column(field: str | None) -> int:
    return _FIXED if field is None else _FIELDS.index(field)


@njit(cache=True, error_model="numpy")
def renewal_factors(life: float, years: float, rate: float) -> tuple[float, float]:
    """Present value of the replacements, and of the life left at the end, per unit of price.

    A part is replaced after each whole ``life`` [years] that ends before the project does.
    """
    at_end = (1 + rate) ** -years
    if not isfinite(life):
        return 0.0, at_end
    count = max(ceil(years / life - 1e-12) - 1, 0)
    step = (1 + rate) ** -life
    replacements = count if step == 1 else step * (1 - step ** float(count)) / (1 - step)
    return replacements, max(count + 1 - years / life, 0.0) * at_end


@njit(cache=True, error_model="numpy")
def _present_costs(
    totals: np.ndarray,
    charges: np.ndarray,
    wear: np.ndarray,
    years: float,
    rate: float,
    itemise: bool,
) -> tuple[np.ndarray, np.ndarray]:
    npc, items = np.zeros(len(totals)), np.zeros((len(COMPONENTS), len(KINDS)))
    for n, total in enumerate(totals):
        for charge in charges:
            cost = charge.price * (1.0 if charge.per == _FIXED else total[charge.per])
            npc[n] += cost
            if itemise:
                items[charge.component, charge.kind] += cost
        for part in wear:
            use = total[part.use]
            life = min(part.life_years, part.life_use / use if use > 0 else inf)
            replacements, left = renewal_factors(life, years, rate)
            cost = part.price * total[part.component]  # the ledger opens with the sizes
            npc[n] += cost * (replacements - left)
            if itemise:
                items[part.component, _REPLACEMENT] += cost * replacements
                items[part.component, _SALVAGE] -= cost * left
    return npc, items
