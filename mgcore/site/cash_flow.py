"""A design's costs year by year, and the time that it takes to pay back."""

from math import ceil, inf

import numpy as np
import pandas as pd

from mgcore.costs.standard import USE
from mgcore.costs.table import KINDS
from mgcore.site.case import Case, Design


def life(case: Case, design: Design, part: str) -> float:
    """The years that the costs give a component: its age limit, or less if use wears it out."""
    price, use = case.prices[part], design[USE[part]] if part in USE else 0
    return min(price.life_years, price.life_use / use if use else inf)


def cash_flow(case: Case, design: Design) -> pd.DataFrame:
    """Costs by kind in today's money, a row per year from 0, with ``total`` and ``present_value``.

    A replacement stands in the year in which it falls, and is discounted from its exact date, as
    the cost model does. So ``present_value`` adds up to the NPC.
    """
    years, diesel = case.study.project.years, case.study.diesel
    payments: list[tuple[float, str, float]] = []  # date [years], kind, amount
    for part, price in case.prices.items():
        size, lasts = design.size(part), life(case, design, part)
        renewal, bought = size * price.replacement_price, ceil(years / lasts - 1e-12)
        upkeep = price.om * size + price.om_running * design["diesel_rated_kwh"]
        payments.append((0, "capital", price.capital * (size - price.existing)))
        payments += [(year, "om", upkeep) for year in range(1, years + 1)]
        payments += [(n * lasts, "replacement", renewal) for n in range(1, bought)]
        payments.append((years, "salvage", -renewal * max(bought - years / lasts, 0)))
    fuel = design["fuel_l"] * diesel.fuel_price
    payments += [(n, "fuel", fuel * (1 + diesel.fuel_escalation) ** n) for n in range(1, years + 1)]

    dates, kinds, amounts = map(np.array, zip(*payments, strict=True))
    rows = np.ceil(dates - 1e-9).astype(int)
    columns = {kind: amounts * (kinds == kind) for kind in KINDS} | {"total": amounts}
    columns["present_value"] = amounts / (1 + case.study.project.discount_rate) ** dates
    by_year = {name: np.bincount(rows, values, years + 1) for name, values in columns.items()}
    return pd.DataFrame(by_year).rename_axis("year")


def payback(own: pd.DataFrame, baseline: pd.DataFrame, rate: float | None = None) -> float | None:
    """Years until the money spent falls below the baseline's for good; None if it never does.

    With a discount ``rate``, present values are compared. Salvage is not counted.
    """
    saved = baseline - own
    salvage = saved["salvage"] / (1 + (rate or 0)) ** saved.index.to_numpy()
    ahead = np.cumsum((saved["total" if rate is None else "present_value"] - salvage).to_numpy())
    behind = np.flatnonzero(ahead < -1e-9 * baseline["total"].abs().sum())
    if not behind.size:
        return 0.0
    year = behind[-1]
    if year == len(ahead) - 1:
        return None
    return float(year + ahead[year] / (ahead[year] - ahead[year + 1]))
