"""The costs in the three Kharrich papers, rebuilt from printed numbers with no simulation."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from mgcore.costs.kharrich import kharrich_costs
from mgcore.costs.table import CostModel
from mgcore.model.dispatch import LEDGER
from mgcore.papers.case_studies import Paper, with_values


def costs_from_hours(
    paper: Paper, rows: pd.DataFrame, costs: CostModel | None = None
) -> pd.DataFrame:
    """Each ``<component>_<kind>`` cost and the NPC, from sizes and ``diesel_hours`` alone.

    The generator gives its full output whenever it runs, and idles on fuel all year.
    """
    ledger, costs = _ledger(paper, rows), costs or paper.model[1]
    items = pd.DataFrame([costs.breakdown(ledger[n : n + 1]).stack() for n in range(len(rows))])
    items = items.set_axis(rows.index).set_axis(items.columns.map("_".join), axis=1)
    return items.assign(npc=items.sum(axis=1))


def _ledger(paper: Paper, rows: pd.DataFrame) -> np.ndarray:
    ledger, generator = np.zeros(len(rows), LEDGER), paper.model[0].generator
    for name, variable in paper.parameters["variables"].items():
        ledger[variable["component"]] = rows[name]
    ledger["diesel_hours"] = rows["diesel_hours"].fillna(0)
    ledger["diesel_kwh"] = generator.output_ratio * ledger["diesel"] * ledger["diesel_hours"]
    ledger["fuel_l"] = generator.fuel_intercept * ledger["diesel"] * 8760
    ledger["fuel_l"] += generator.fuel_slope * ledger["diesel_kwh"]
    return ledger


def npc_from_renewable_fraction(
    paper: Paper, rows: pd.DataFrame, constants: pd.Series
) -> pd.Series:
    """NPC from sizes and the renewable fraction, which gives the generator's energy and hours.

    ``constants`` holds the ``interest`` rate, the yearly ``pv_yield`` and ``wind_yield`` [kWh/m²]
    and ``pv_peak`` [kW/m²], at which the inverter is rated.
    """
    renewable_kwh = (
        constants["pv_yield"] * rows["pv_m2"] + constants["wind_yield"] * rows["wind_m2"]
    )
    diesel_kw = paper.model[0].generator.output_ratio * rows["diesel_kw"]
    hours = (1 - rows["renewable_fraction"]) * renewable_kwh / diesel_kw
    prices = {**paper.parameters["costs"], "interest": constants["interest"]}
    costs = kharrich_costs(prices, constants["pv_peak"], "pv")
    return costs_from_hours(paper, rows.assign(diesel_hours=hours), costs)["npc"]


def fit_constants(paper: Paper, rows: pd.DataFrame, interest: float | None = None) -> pd.Series:
    """The ``constants`` that best give the NPC of the odd rows; ``interest`` may be fixed."""
    start = pd.Series({"pv_yield": 500, "wind_yield": 200, "pv_peak": 0.25, "interest": 0.05})
    free = start.index if interest is None else start.index.drop("interest")
    rows = rows[~rows["held_out"]]

    def constants(x: np.ndarray) -> pd.Series:
        return pd.Series({"interest": interest, **dict(zip(free, x, strict=True))})

    def errors(x: np.ndarray) -> pd.Series:
        return npc_from_renewable_fraction(paper, rows, constants(x)) - rows["npc"]

    return constants(least_squares(errors, start[free], x_scale=start[free]).x)


def decimal_slips(paper: Paper, rows: pd.DataFrame) -> pd.DataFrame:
    """The worst error in NPC when rates and prices are ten times too small or large, best first.

    Each combination is allowed the fixed cost, zero or more, that suits it best.
    """
    prices, ledger, trials = paper.parameters["costs"], _ledger(paper, rows), []
    printed = {key: prices[key] for key in ("interest", "escalation", "inflation", "fuel")}
    printed |= {f"capital.{part}": prices["capital"][part] for part in ("pv", "wind")}
    for factors in product((0.1, 1, 10), repeat=len(printed)):
        values = {key: printed[key] * f for key, f in zip(printed, factors, strict=True)}
        if max(values["interest"], values["inflation"]) < 1:
            npc = kharrich_costs(with_values(prices, values), 0.0, None).npc(ledger)
            errors = rows["npc"].to_numpy() - npc
            fixed = max((errors.max() + errors.min()) / 2, 0)
            trials.append(values | {"fixed": fixed, "worst_error": np.abs(errors - fixed).max()})
    return pd.DataFrame(trials).sort_values("worst_error", ignore_index=True)
