"""Advance several runs of a built-in algorithm together, so that they share batches.

Each run is a compiled generator with its own state and random stream. A step resumes every run
until it proposes points, and evaluates all of these in one call. The runs need not be in the same
phase or iteration, and nothing passes between them.
"""

import time
from collections.abc import Sequence
from itertools import repeat

import numba
import numpy as np

from mgcore.optimize import registry
from mgcore.optimize.job import Job, Outcome
from mgcore.optimize.run import CLOCK, UNLIMITED, Array, Run

_FINISHED = -1
_IMPROVEMENT = np.dtype(
    [("row", np.int64), ("at", np.int64), ("in", np.int64), ("to", np.float64)], align=True
)


def run_together(job: Job, runs: Sequence[int]) -> list[Outcome]:
    """Carry out these runs of a job."""
    algorithm = registry.find(str(job.method))
    lo, hi = job.objective.bounds.T.copy()
    size, n = len(runs), job.population
    points, costs = np.empty((size, n, len(lo))), np.empty((size, n))
    best, clocks = np.empty((size, len(lo))), np.zeros(size, CLOCK)
    clocks["iterations"] = min(job.iterations or UNLIMITED, UNLIMITED)
    clocks["budget"] = min(job.evaluations or UNLIMITED, UNLIMITED)
    clocks["best_cost"] = np.inf
    streams = [job.stream(run) for run in runs]
    starts, options = job.starts.copy(), algorithm.arguments(job.options).values()
    searches = [
        algorithm.compiled(
            Run(lo, hi, starts, points[r], costs[r], best[r], clocks[r : r + 1]), rng, n, *options
        )
        for r, rng in enumerate(streams)
    ]
    batch = np.empty((size * n, len(lo)))
    log, logged = np.empty(2 * len(batch), _IMPROVEMENT), 0
    nothing = np.zeros(size, np.int64)  # an empty step compiles both kernels off the clock
    _gather(nothing, points, costs, clocks, batch)
    _deliver(nothing, points, costs, clocks, best, np.empty(0), log, logged)

    began = time.perf_counter()
    try:
        while True:
            counts = np.fromiter(map(next, searches, repeat(_FINISHED)), np.int64, size)
            total = _gather(counts, points, costs, clocks, batch)
            if total == _FINISHED:
                break
            if total:
                if logged + total > len(log):
                    log = np.concatenate([log, log])
                values = job.objective(batch[:total])
                logged = _deliver(counts, points, costs, clocks, best, values, log, logged)
    finally:
        # numba frees a generator's arrays only when it runs to its end.
        clocks["budget"] = np.maximum(clocks["used"], 1)
        clocks["iterations"] = np.maximum(clocks["iteration"], 1)
        costs[:] = np.inf
        for search in searches:
            sum(search)
    seconds = (time.perf_counter() - began) / size

    outcomes = []
    for r, (run, clock) in enumerate(zip(runs, clocks, strict=True)):
        own = log[:logged][log["row"][:logged] == r]
        ending = float(clock["best_cost"]), int(clock["used"]), int(clock["iteration"]), seconds
        outcomes.append(Outcome(run, best[r], *ending, own["at"], own["in"], own["to"]))
    return outcomes


@numba.njit(cache=True)
def _gather(counts: Array, points: Array, costs: Array, clocks: Array, batch: Array) -> int:
    """Copy the proposals that fit their run's budget to ``batch``, and cut ``counts`` to match."""
    total, alive = 0, False
    for r in range(len(counts)):
        alive = alive or counts[r] != _FINISHED
        allowed = min(counts[r], clocks[r]["budget"] - clocks[r]["used"])
        for i in range(counts[r]):
            costs[r, i] = np.inf
        for i in range(allowed):
            for j in range(batch.shape[1]):
                batch[total, j] = points[r, i, j]
            total += 1
        counts[r] = allowed
    return total if alive else _FINISHED


@numba.njit(cache=True)
def _deliver(
    counts: Array,
    points: Array,
    costs: Array,
    clocks: Array,
    best: Array,
    values: Array,
    log: Array,
    logged: int,
) -> int:
    """Hand each run its costs, keep its best point, and log improvements after entry ``logged``."""
    position = 0
    for r in range(len(counts)):
        clock = clocks[r]
        iteration = clock["iteration"] if clock["used"] else 0
        for i in range(counts[r]):
            value = values[position]
            position += 1
            clock["used"] += 1
            if value < np.inf:  # NaN stays at +inf
                costs[r, i] = value
            if value < clock["best_cost"] or clock["used"] == 1:
                for j in range(best.shape[1]):
                    best[r, j] = points[r, i, j]
            if value < clock["best_cost"]:
                clock["best_cost"] = value
                entry = log[logged]
                entry["row"], entry["at"] = r, clock["used"]
                entry["in"], entry["to"] = iteration, value
                logged += 1
    return logged
