"""The papers' printed numbers, and the same quantities simulated for the printed designs."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd

from mgcore.bundle import DATA
from mgcore.papers.case_studies import Paper
from mgcore.problem import Problem

_SOURCES = {"pv": "pv_kwh", "wind": "wind_kwh", "diesel": "diesel_kwh"}
_TEXT_COLUMNS = {"configuration", "algorithm", "component", "chemistry", "series", "result"}


@cache
def _digits(name: str, table: str) -> pd.DataFrame:
    file = f"published_{table}.csv" if table else "published.csv"
    return pd.read_csv(DATA / name / file, comment="#", dtype=str)


def _as_fractions(numbers: pd.DataFrame) -> pd.DataFrame:
    scaled = {column: numbers[column] / 100 for column in numbers if column.endswith("_pct")}
    return numbers.assign(**scaled).rename(columns=lambda column: column.removesuffix("_pct"))


def values(name: str, table: str = "") -> pd.DataFrame:
    """``data/<name>/published[_<table>].csv``, with columns in per cent turned into fractions."""
    digits = _digits(name, table)
    return _as_fractions(digits.astype({c: float for c in digits if c not in _TEXT_COLUMNS}))


def rounding(name: str, table: str = "") -> pd.DataFrame:
    """One unit of the last printed digit of each number. The papers both round and truncate."""
    digits = _digits(name, table).drop(columns=list(_TEXT_COLUMNS), errors="ignore")
    units = digits.map(lambda text: 10.0 ** int(Decimal(text).as_tuple().exponent), "ignore")
    return _as_fractions(units.astype(float))


def carried(
    function: Callable[[pd.DataFrame], pd.DataFrame], inputs: pd.DataFrame, units: pd.DataFrame
) -> pd.DataFrame:
    """How far ``function(inputs)`` can move when each input is off by its rounding ``units``."""
    exact = function(inputs)
    moved = (inputs.assign(**{name: inputs[name] + unit.fillna(0)}) for name, unit in units.items())
    return sum((function(other) - exact).abs() for other in moved)


def designs(paper: Paper) -> pd.DataFrame:
    """The published rows, with every size filled in that can be, and ``held_out`` marked.

    A component that a configuration lacks has size 0. The 2nd, 4th, … row of each configuration is
    held out of the fit. Where a paper prints the generator's O&M, its running hours are added.
    """
    rows, parameters = values(paper.name), paper.parameters
    for configuration, variables in parameters["configurations"].items():
        absent = [name for name in parameters["variables"] if name not in variables]
        rows.loc[rows["configuration"] == configuration, absent] = 0.0
    for algorithm, sizes in parameters.get("sizes", {}).items():
        rows.loc[rows["algorithm"] == algorithm, list(sizes)] = list(sizes.values())
    if (DATA / paper.name / "published_costs.csv").exists():
        per_hour = paper.model[1].price("diesel", "om", "diesel_hours")
        rows["diesel_hours"] = values(paper.name, "costs")["diesel_om"] / per_hour
    return rows.assign(held_out=rows.groupby("configuration").cumcount() % 2 == 1)


def simulate(paper: Paper, rows: pd.DataFrame) -> pd.DataFrame:
    """Every quantity that the papers print, for each complete design in ``rows``."""
    problem = paper.problem_of(list(paper.parameters["variables"]))
    sizes = rows.reindex(columns=problem.variables, fill_value=0.0).dropna()
    result = problem.evaluate(sizes)
    made = sum(result[column] for column in _SOURCES.values())
    more = {f"{source}_share": result[column] / made for source, column in _SOURCES.items()}
    more["battery_share"] = result["discharge_kwh"] / made
    # Like their LPSP, the Kharrich papers' availability gives no credit for the battery.
    more["availability"] = 1 - result["lpsp"] - result["discharge_kwh"] / paper.model[0].load_kwh
    more["fuel_cost"] = result["fuel_l"] * paper.parameters["costs"].get("fuel_price", np.nan)
    if "capital_share" in rows:
        more |= _cost_shares(problem, sizes)
    return pd.concat([result, pd.DataFrame(more)], axis=1).reindex(rows.index)


def _cost_shares(problem: Problem, sizes: pd.DataFrame) -> dict[str, pd.Series]:
    shares = {}
    for row, design in zip(sizes.index, sizes.to_numpy(), strict=True):
        costs = problem.breakdown(design)
        items = costs.sum().abs().to_dict()
        items["diesel_replacement"] = costs.at["diesel", "replacement"]
        npc = costs.to_numpy().sum()
        shares[row] = {f"{item}_share": cost / npc for item, cost in items.items()}
    return dict(pd.DataFrame.from_dict(shares, orient="index").items())


def tolerance(quantity: str, published: pd.Series | float) -> pd.Series | float:
    """How far a simulated value may lie from the ``published`` one, in the quantity's own unit."""
    if quantity in ("lpsp", "lpsp_printed", "availability"):
        return 0.015
    if quantity == "renewable_fraction":
        return 0.03
    if quantity.removesuffix("_share") in (*_SOURCES, "battery"):
        return 0.05
    return 0.05 * abs(published)  # costs, their shares, hours and energies
