"""A sizing problem: a system, its costs and a goal, as a function of the design variables."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import ArrayLike

from mgcore.costs.table import CostModel
from mgcore.errors import InputError, require_range
from mgcore.indicators import Goal, Scoring, score
from mgcore.model.dispatch import COMPONENTS, LEDGER
from mgcore.model.system import System

_CHUNK = 4096  # designs simulated at a time, which bounds the memory of a large call
_LARGEST_SIZE = 1e15


@dataclass(frozen=True)
class Variable:
    """A design variable from ``lower`` to ``upper``; its ``name`` ends in its unit.

    It is rounded to a multiple of ``step`` (0: not at all), and each unit of it adds ``scale`` to
    the size of ``component``.
    """

    name: str
    component: str
    lower: float
    upper: float
    scale: float = 1.0
    step: float = 0.0

    def __post_init__(self) -> None:
        require_range(f"the lower bound of {self.name}", self.lower)
        require_range(f"the upper bound of {self.name}", self.upper, self.lower)
        require_range(f"the scale of {self.name}", self.scale, above=True)
        require_range(f"the step of {self.name}", self.step)


class Problem:
    """Call it with designs of shape (n, D) for their objective values, constraints included.

    A single design of shape (D,) gives a single value. A DataFrame is read by its column names.
    Designs beyond the bounds can be evaluated; negative sizes cannot.
    """

    def __init__(
        self,
        system: System,
        costs: CostModel,
        variables: Sequence[Variable],
        goal: Goal,
        *,
        fixed: Mapping[str, float] | None = None,
        name: str = "microgrid",
    ) -> None:
        """``fixed`` holds component sizes that are present before the variables add to them."""
        self.name, self._system, self._costs = name, system, costs
        self.variables = [variable.name for variable in variables]
        self.bounds = np.array([(v.lower, v.upper) for v in variables], dtype=float).reshape(-1, 2)
        self._mapping = np.array(
            [(COMPONENTS.index(v.component), v.scale, v.step) for v in variables],
            dtype=[("component", int), ("scale", float), ("step", float)],
        )
        self._fixed = np.zeros(len(COMPONENTS))
        for component, size in (fixed or {}).items():
            require_range(f"the fixed size of {component}", size)
            self._fixed[COMPONENTS.index(component)] = size
        self._scoring = Scoring.of(
            goal,
            load_kwh=system.load_kwh,
            recovery_factor=costs.recovery_factor,
            output_ratio=system.rules.output_ratio,
            biomass_kw_per_unit=system.rules.biomass_kw_per_unit,
            soc_min=system.rules.soc_min,
        )
        self._ceiling = self._objective_ceiling()

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {', '.join(self.variables)}>"

    def __call__(self, designs: ArrayLike) -> np.ndarray:
        batch = self._batch(designs)
        values = np.empty(len(batch))
        for first in range(0, len(batch), _CHUNK):
            chunk = slice(first, first + _CHUNK)
            values[chunk] = self._score(self._ledger(batch[chunk], first))["objective"]
        return values[0] if np.ndim(designs) == 1 else values

    def evaluate(self, designs: ArrayLike) -> pd.DataFrame:
        """A row per design: its variables as simulated, indicators and yearly totals."""
        batch = self._batch(designs)
        ledger = self._ledger(batch)
        scores = self._score(ledger)
        columns = {
            name: np.round(values / step) * step if step else values.copy()
            for name, values, step in zip(
                self.variables, batch.T, self._mapping["step"], strict=True
            )
        }
        columns |= {name: scores[name] for name in scores.dtype.names or ()}
        columns["feasible"] = scores["violation"] == 0
        if not self._scoring.limit_printed_lpsp:
            del columns["lpsp_printed"]
        for name in list(LEDGER.names or ())[len(COMPONENTS) :]:
            columns[name] = ledger[name]
        index = designs.index if isinstance(designs, pd.DataFrame) else None
        return pd.DataFrame(columns, index=index, copy=False)

    def hourly(self, design: ArrayLike) -> pd.DataFrame:
        """A row per hour for one design: power flows [kW], fuel [L] and state of charge."""
        return self._system.trace(self._sizes(self._single(design))[0])

    def breakdown(self, design: ArrayLike) -> pd.DataFrame:
        """Present costs of one design, components down and kinds across. They sum to its NPC."""
        return self._costs.breakdown(self._ledger(self._single(design)))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of every input, which changes whenever a result could."""
        system, digest = self._system, hashlib.sha256(repr(self.variables).encode())
        numbers = (system.series, system.rules, self._scoring, *vars(self._costs).values())
        for values in map(np.asarray, (*numbers, self.bounds, self._mapping, self._fixed)):
            digest.update(repr(values.shape).encode() + values.tobytes())
        return digest.hexdigest()

    def _batch(self, designs: ArrayLike) -> np.ndarray:
        names = self.variables
        if isinstance(designs, pd.DataFrame | pd.Series):
            labels = designs.axes[-1]
            if set(names) <= set(labels):
                designs = designs[names]
            elif any(isinstance(label, str) for label in labels):
                raise InputError(f"designs must be labelled {names}, not {list(labels)}")
        try:
            batch = np.array(designs, dtype=float, ndmin=2, order="C")
        except (TypeError, ValueError) as error:
            raise InputError(f"designs must be rows of numbers for {names}: {error}") from None
        if batch.ndim != 2 or batch.shape[1] != len(names):
            raise InputError(
                f"designs must have shape (n, {len(names)}) for {names}, not {np.shape(designs)}"
            )
        return batch

    def _single(self, design: ArrayLike) -> np.ndarray:
        batch = self._batch(design)
        if len(batch) != 1:
            raise InputError(f"give one design, not {len(batch)}")
        return batch

    def _sizes(self, batch: np.ndarray, first_row: int = 0) -> np.ndarray:
        sizes, row, column = _component_sizes(batch, self._mapping, self._fixed)
        if row >= 0:
            raise InputError(
                f"design {first_row + row}: {self.variables[column]} is {batch[row, column]}; "
                f"a size must be a number from 0 to {_LARGEST_SIZE:g}"
            )
        return sizes

    def _ledger(self, batch: np.ndarray, first_row: int = 0) -> np.ndarray:
        return self._system.simulate(self._sizes(batch, first_row))

    def _score(self, ledger: np.ndarray) -> np.ndarray:
        return score(ledger, self._costs.npc(ledger), self._scoring, self._ceiling)

    def _objective_ceiling(self) -> float:
        """The objective of the largest design run flat out all year, which no design exceeds."""
        hours, rules, goal = len(self._system.series), self._system.rules, self._scoring
        worst = np.zeros(1, LEDGER)
        largest = self._sizes(self.bounds[None, :, 1] + self._mapping["step"])[0]
        for component, size in zip(COMPONENTS, largest, strict=True):
            worst[component] = size
        worst["diesel_hours"], worst["battery_cycles"] = hours, hours / 2
        worst["diesel_kwh"] = worst["diesel_rated_kwh"] = worst["diesel"] * hours
        worst["fuel_l"] = (rules.fuel_intercept + rules.fuel_slope) * worst["diesel_kwh"]
        worst["biomass_kwh"] = worst["biomass"] * rules.biomass_kw_per_unit * hours
        npc = max(float(self._costs.npc(worst)[0]), 1.0)
        lcoe = npc * goal.recovery_factor / (goal.load_kwh * max(1 - goal.max_lpsp, 0.5))
        made_kwh = (largest[:2] * self._system.yields[1:]).sum() + worst["diesel_kwh"][0]
        return float(goal.npc * npc + goal.lcoe * lcoe + goal.lpsp + goal.dump_kwh * made_kwh)


@njit(cache=True)
def _component_sizes(
    batch: np.ndarray, mapping: np.ndarray, fixed: np.ndarray
) -> tuple[np.ndarray, int, int]:
    """The sizes, and the row and column of the first impossible value (-1 if there is none)."""
    sizes = np.empty((len(batch), len(fixed)))
    for row in range(len(batch)):
        for component in range(len(fixed)):
            sizes[row, component] = fixed[component]
        for column, variable in enumerate(mapping):
            value = batch[row, column]
            if not 0 <= value <= _LARGEST_SIZE:
                return sizes, row, column
            if variable.step > 0:
                value = np.rint(value / variable.step) * variable.step
            sizes[row, variable.component] += value * variable.scale
    return sizes, -1, -1
