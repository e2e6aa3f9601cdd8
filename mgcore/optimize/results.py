"""What ``minimize`` and ``compare`` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from mgcore.optimize.job import Failure, Outcome

if TYPE_CHECKING:  # imported on use, so that workers start without it
    import pandas as pd

COLUMNS = ("algorithm", "run", "fun", "nfev", "seconds")


@dataclass(frozen=True, eq=False)
class Result:
    """The best point ``x`` that a run evaluated, its cost ``fun``, and the evaluations it used.

    ``history`` is the best cost of the first population, then the best after each iteration.
    """

    x: np.ndarray
    fun: float
    nfev: int
    history: np.ndarray = field(repr=False)


class Comparison:
    """Repeated runs of several algorithms on one problem.

    Tables and arrays list the algorithms in the order given, and each one's finished runs by
    number. A run that raised an error appears only in ``failures``.
    """

    def __init__(
        self, variables: Sequence[str], endings: Mapping[str, Mapping[int, Outcome | Failure]]
    ) -> None:
        self._variables = list(variables)
        self._finished: dict[str, list[Outcome]] = {}
        self._failed: list[tuple[str, int, str]] = []
        for label, by_run in endings.items():
            for _, ending in sorted(by_run.items()):
                if isinstance(ending, Failure):
                    self._failed.append((label, *ending))
                else:
                    self._finished.setdefault(label, []).append(ending)
        self._rows = [(label, run) for label, runs in self._finished.items() for run in runs]

    @cached_property
    def results(self) -> "pd.DataFrame":
        """A row per run: algorithm, run, fun, nfev, seconds, and a column per variable."""
        import pandas as pd

        rows = [(label, o.run, o.fun, o.nfev, o.seconds, *o.x) for label, o in self._rows]
        return pd.DataFrame(rows, columns=[*COLUMNS, *self._variables])

    @cached_property
    def failures(self) -> "pd.DataFrame":
        """A row per run that raised an error: algorithm, run, message."""
        import pandas as pd

        return pd.DataFrame(self._failed, columns=["algorithm", "run", "message"])

    @cached_property
    def improvements(self) -> "pd.DataFrame":
        """A row for every new best cost of every run: algorithm, run, evaluation (from 1), fun."""
        import pandas as pd

        rows = [
            (label, o.run, at, to)
            for label, o in self._rows
            for at, to in zip(o.improved_at.tolist(), o.improved_to.tolist(), strict=True)
        ]
        return pd.DataFrame(rows, columns=["algorithm", "run", "evaluation", "fun"])

    @cached_property
    def histories(self) -> dict[str, np.ndarray]:
        """By label, (runs, iterations + 1): the best of the first population and of each iteration.

        A run that spent its budget in fewer iterations than another keeps its last value.
        """
        histories = {}
        for label, runs in self._finished.items():
            longest = max(run.iterations for run in runs)
            histories[label] = np.array([run.history(longest) for run in runs])
        return histories

    def best_so_far(self, evaluations: ArrayLike) -> dict[str, np.ndarray]:
        """By label, (runs, len(evaluations)): the best cost after so many evaluations.

        It is +inf before the first finite cost, and stays at its last value after a run's end.
        """
        grid = np.atleast_1d(evaluations)
        return {
            label: np.array([run.best_after_evaluations(grid) for run in runs])
            for label, runs in self._finished.items()
        }

    def evaluations_to(self, target: float) -> "pd.Series":
        """For each row of ``results``, the evaluations until fun ≤ ``target``; NaN if never."""
        import pandas as pd

        hits = [next(iter(o.improved_at[o.improved_to <= target]), np.nan) for _, o in self._rows]
        return pd.Series(hits, dtype=float, name="evaluations")

    def __repr__(self) -> str:
        labels = ", ".join(self._finished)
        return f"<Comparison of {labels}: {len(self._rows)} runs, {len(self._failed)} failed>"
