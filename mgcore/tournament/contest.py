"""Run every entrant on every problem, and tabulate the runs against the best-known values."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mgcore.optimize import Algorithm, compare
from mgcore.optimize.results import Comparison
from mgcore.problem import Problem
from mgcore.tournament.measures import RESOLUTION, TOLERANCES, expected_evaluations, gap

Entrant = str | Callable[..., Any] | Algorithm


def label_of(entrant: Entrant) -> str:
    return (entrant if isinstance(entrant, Algorithm) else Algorithm(entrant)).label


@dataclass(frozen=True, eq=False)
class Contest:
    """``runs`` has a row per problem, algorithm and run, and ``curves`` the same rows' gaps.

    The columns of ``runs`` are ``fun``, ``nfev``, ``gap``, ``feasible``, ``beats_best_known``,
    ``error``, and for each tolerance the evaluation that reached it, such as ``to_1%``. A run that
    raised an error counts as infeasible, with an infinite gap and its whole budget spent.
    ``curves`` has a column per number of evaluations.
    """

    runs: pd.DataFrame
    curves: pd.DataFrame

    @classmethod
    def hold(
        cls,
        problems: Mapping[str, Problem],
        best: Mapping[str, float],
        entrants: Iterable[Entrant],
        *,
        runs: int,
        evaluations: int,
        **settings: Any,
    ) -> "Contest":
        """Call ``compare`` with these settings on each problem."""
        entrants = list(entrants)
        labels = [label_of(entrant) for entrant in entrants]
        tables, curves = {}, {}
        for title, problem in problems.items():
            done = compare(problem, entrants, runs=runs, evaluations=evaluations, **settings)
            rows = pd.MultiIndex.from_product([labels, range(runs)], names=["algorithm", "run"])
            tables[title] = _tabulate(done, problem, best[title], rows, evaluations)
            curves[title] = _curves(done, best[title], rows, evaluations)
        return cls(pd.concat(tables, names=["problem"]), pd.concat(curves, names=["problem"]))

    @property
    def problems(self) -> list[str]:
        return list(self.runs.index.unique("problem"))

    @property
    def labels(self) -> list[str]:
        return list(self.runs.index.unique("algorithm"))

    def only(self, labels: Iterable[str]) -> "Contest":
        kept = self.runs.index.isin(list(labels), level="algorithm")
        return Contest(self.runs[kept], self.curves[kept])

    def gaps(self, problem: str) -> pd.DataFrame:
        """Final gaps, no smaller than ``RESOLUTION``: a row per run, a column per algorithm."""
        table = self.runs["gap"].xs(problem).unstack("algorithm")
        return table[self.labels].clip(lower=RESOLUTION)

    @cached_property
    def medians(self) -> pd.DataFrame:
        """The median of ``gaps``: a row per problem, a column per algorithm."""
        return pd.DataFrame({title: self.gaps(title).median() for title in self.problems}).T

    @cached_property
    def by_problem(self) -> pd.DataFrame:
        """Every measure, with a row per problem and algorithm."""
        groups = self.runs.groupby(["problem", "algorithm"], sort=False)
        return groups.apply(_measure)

    def overall(self) -> pd.DataFrame:
        """A row per algorithm: medians over the problems, and shares of all its runs."""
        table = self.by_problem
        how = {
            name: "median" if name.startswith(("median", "expected")) else "mean" for name in table
        }
        how |= {"beat_best_known": "sum", "errors": "sum"}
        overall = table.groupby("algorithm", sort=False).agg(how)
        return overall.astype({"beat_best_known": int, "errors": int})

    def records(self) -> pd.DataFrame:
        """The runs that beat a best-known design."""
        return self.runs.loc[self.runs["beats_best_known"], ["fun", "gap"]]

    def failures(self) -> pd.DataFrame:
        """The runs that raised an error."""
        return self.runs[["error"]].dropna()


def _tabulate(
    done: Comparison, problem: Problem, best: float, rows: pd.MultiIndex, budget: int
) -> pd.DataFrame:
    results = done.results
    table = results[["algorithm", "run", "fun", "nfev"]].assign(
        feasible=problem.evaluate(results[problem.variables])["feasible"],
        **{
            f"to_{name}": done.evaluations_to(best + abs(best) * tolerance)
            for name, tolerance in TOLERANCES.items()
        },
    )
    table = table.set_index(["algorithm", "run"]).reindex(rows).astype(float)
    table = table.fillna({"fun": np.inf, "nfev": budget})
    gaps = gap(table["fun"], best)
    return table.assign(
        feasible=table["feasible"] == 1,
        gap=gaps,
        beats_best_known=gaps < -RESOLUTION,
        error=done.failures.set_index(["algorithm", "run"])["message"].reindex(rows),
    )


def _curves(done: Comparison, best: float, rows: pd.MultiIndex, budget: int) -> pd.DataFrame:
    counts = np.unique(np.linspace(0, budget, 101)[1:].round().clip(1).astype(int))
    values = np.vstack([np.empty((0, len(counts))), *done.best_so_far(counts).values()])
    finished = pd.MultiIndex.from_frame(done.results[["algorithm", "run"]])
    return pd.DataFrame(gap(values, best), finished, counts).reindex(rows, fill_value=np.inf)


def _measure(runs: pd.DataFrame) -> pd.Series:
    hits = {name: runs[f"to_{name}"] for name in TOLERANCES}
    return pd.Series(
        {"median_gap": np.median(runs["gap"].clip(lower=RESOLUTION))}
        | {f"success_{name}": at.notna().mean() for name, at in hits.items()}
        | {
            f"expected_evaluations_{name}": expected_evaluations(at, runs["nfev"])
            for name, at in hits.items()
        }
        | {
            "feasible": runs["feasible"].mean(),
            "beat_best_known": runs["beats_best_known"].sum(),
            "errors": runs["error"].notna().sum(),
        }
    )
