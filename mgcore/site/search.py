"""Find the cheapest design: restarts over the whole box, then searches ever closer to the best.

Cost is rugged in the sizes, because the generator runs for whole hours, and has a basin for each
number of units. So every stage is many short runs, which share the simulator's batches.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mgcore.optimize import Algorithm, compare
from mgcore.optimize.api import DEFAULT
from mgcore.problem import Problem
from mgcore.site.case import FOLLOWING, PARTS, Case, Design, Range

_MARGIN = 0.03  # of the box beyond each bound, so that a size can land exactly on one
_WARP = 3  # sizes grow as this power of the coordinate: default bounds are far above the answer
_CONTENDER = 0.1  # a dispatch rule is followed up while within this × the zoom of the best cost
_NEAR_MISS = 1.01  # the nearest design may miss a limit by this factor more than it must

Objective = Callable[[np.ndarray], np.ndarray]


class Budget(NamedTuple):
    """For each dispatch rule, ``runs`` of ``evaluations`` in the whole box and at each zoom."""

    runs: int
    evaluations: int
    population: int
    zooms: tuple[float, ...]  # half-widths of the later boxes, relative to each size


FULL = Budget(12, 3000, 32, (0.3, 0.15, 0.1, 0.03))
SIDE = Budget(4, 800, 16, (0.3, 0.1))  # for each alternative, point of a front and sensitivity
QUICK = Budget(2, 300, 16, (0.1,))


class _Found(NamedTuple):
    value: float
    dispatch: str
    steps: np.ndarray


@dataclass(frozen=True)
class _Box:
    """An objective of the free sizes, each as a coordinate from 0 to 1 between two step counts."""

    objective: Objective
    span: Range  # of arrays, with an entry for each component
    low: np.ndarray
    high: np.ndarray
    warp: np.ndarray

    @property
    def free(self) -> np.ndarray:
        return self.high > self.low

    @property
    def bounds(self) -> np.ndarray:
        return np.tile([-_MARGIN, 1 + _MARGIN], (self.free.sum(), 1))

    def steps(self, points: np.ndarray) -> np.ndarray:
        share = np.zeros((len(points), len(self.low)))
        share[:, self.free] = np.clip(points, 0, 1) ** self.warp[self.free]
        steps, smallest = np.rint(self.low + share * (self.high - self.low)), self.span.smallest
        return np.where(steps < smallest, smallest * (2 * steps >= smallest), steps)

    def point(self, sizes: np.ndarray) -> np.ndarray:
        steps = (sizes - self.span.existing) / self.span.step
        share = (steps - self.low)[self.free] / (self.high - self.low)[self.free]
        return np.clip(share, 0, 1) ** (1 / self.warp[self.free])

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.objective(self.span.size(self.steps(points)))


def cheapest(
    case: Case,
    budget: Budget,
    seed: int,
    starts: Sequence[Design] = (),
    objective: Callable[[Problem], Objective] = lambda problem: problem,
) -> Design:
    """The design of least cost within the limits, or else one that breaks them least."""
    span = Range(*map(np.array, zip(*case.ranges.values(), strict=True)))  # type: ignore[arg-type]
    algorithm = Algorithm(DEFAULT.method, population=budget.population, **dict(DEFAULT.options))
    seeds, fewest, most = np.random.default_rng(seed), np.array(span.fewest), np.array(span.most)
    # However large a bound the study gives, the middle of the box is a plausible size.
    excess = (most - fewest) * span.step / [case.ample(part) for part in PARTS]
    warp = _WARP + np.log2(np.maximum(excess, 1))

    def explore(dispatch: str, low: np.ndarray, high: np.ndarray, whole: bool) -> _Found:
        box = _Box(objective(case.problem(dispatch)), span, low, high, warp if whole else warp**0)
        if not box.free.any():
            return _Found(box(np.empty((1, 0)))[0], dispatch, low)
        runs = compare(
            box,
            algorithm,
            runs=budget.runs,
            evaluations=budget.evaluations,
            seed=int(seeds.integers(2**32)),
            x0=[box.point(start.sizes) for start in starts] if starts and whole else None,
            n_jobs=1,
            progress=False,
        )
        if len(runs.failures):
            raise RuntimeError(f"the search failed: {runs.failures['message'][0]}")
        best = runs.results.loc[[runs.results["fun"].idxmin()]]
        point = best.iloc[:, -len(box.bounds) :].to_numpy()
        return _Found(best["fun"].item(), dispatch, box.steps(point)[0])

    leaders = [explore(dispatch, fewest, most, True) for dispatch in case.strategies]
    for zoom in budget.zooms:
        lowest = min(leader.value for leader in leaders)
        for n, leader in enumerate(leaders):
            if leader.value - lowest <= _CONTENDER * zoom * abs(lowest):
                sizes = np.maximum(span.size(leader.steps), case.load.mean())
                reach = np.ceil(zoom * sizes / span.step)
                low, high = np.clip([leader.steps - reach, leader.steps + reach], fewest, most)
                leaders[n] = min(leader, explore(leader.dispatch, low, high, False), key=_value)
    best = min(leaders, key=_value)
    design = case.evaluate(span.size(best.steps), best.dispatch)
    if FOLLOWING in case.strategies and not (design.size("diesel") and design.size("battery")):
        return replace(design, dispatch=FOLLOWING)  # the two rules are then the same
    return design


def _value(found: _Found) -> float:
    return found.value


def recommend(case: Case, budget: Budget, seed: int) -> Design:
    """The cheapest design within the limits; if there is none, the nearest to them.

    The nearest puts reliability first, and then the renewable fraction. Of the designs that come
    almost as near as any, it is the cheapest.
    """
    design = cheapest(case, budget, seed)
    if design["feasible"]:
        return design
    limits = case.study.limits

    def misses(totals: Design) -> tuple[np.ndarray, np.ndarray]:
        return (
            np.maximum(totals["lpsp"] - limits.max_lpsp, 0),
            np.maximum(limits.min_renewable_fraction - totals["renewable_fraction"], 0),
        )

    def distance(problem: Problem) -> Objective:
        return lambda sizes: np.dot([1e4, 1], misses(problem.evaluate(sizes)))

    closest = cheapest(case, budget, seed, [design], distance)
    unmet, fossil = misses(closest)
    relaxed = case.changed(
        "limits",
        max_lpsp=min(limits.max_lpsp + _NEAR_MISS * float(unmet), 1.0),
        min_renewable_fraction=max(limits.min_renewable_fraction - _NEAR_MISS * float(fossil), 0.0),
    )
    design = cheapest(relaxed, budget, seed, [closest])
    return case.evaluate(design.sizes, design.dispatch)


def diesel_only(case: Case) -> tuple[Case, Design]:
    """The smallest generator that alone meets the limit on LPSP, whatever the study's bounds."""
    for part in PARTS:
        case = case.changed(part, include=part == "diesel", min=0.0, max=None)
    case = case.changed("limits", min_renewable_fraction=0.0)
    span = case.ranges["diesel"]

    def design(steps: int) -> Design:
        size = span.size(max(steps, span.smallest) if steps else 0)
        return case.evaluate(np.array([size * (part == "diesel") for part in PARTS]), FOLLOWING)

    return case, design(bisect_left(range(span.most), True, key=lambda n: design(n)["feasible"]))
