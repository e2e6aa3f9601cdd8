"""Small operations that several algorithms share.

They are plain loops: numba compiles these far faster than array expressions, and the order of
every sum is fixed.
"""

import math
from enum import IntEnum

import numpy as np
from numpy.random import Generator

from mgcore.optimize.run import Array, Run, jitable, put

EPS = 2.220446049250313e-16


class Reading(IntEnum):
    """Whether a rule follows the authors' released code or the text of the microgrid paper."""

    release = 0
    printed = 1


@jitable
def pick(rng: Generator, n: int) -> int:
    """A uniform index below ``n``."""
    return int(rng.random() * n)


@jitable
def pick_other(rng: Generator, n: int, a: int, b: int, c: int) -> int:
    """A uniform index below ``n`` that is none of ``a``, ``b`` and ``c``."""
    while True:
        index = pick(rng, n)
        if index != a and index != b and index != c:
            return index


@jitable
def round_half_up(value: float) -> int:
    """MATLAB's ``round`` for values that are not negative."""
    return int(value + 0.5)


@jitable
def spiral(turn: float) -> float:
    """The logarithmic spiral exp(l) cos(2πl)."""
    return math.exp(turn) * math.cos(2 * math.pi * turn)


@jitable
def levy(rng: Generator, beta: float, reading: Reading) -> float:
    """One coordinate of Mantegna's Lévy step. As printed, it is 0.01 times a ratio of uniforms."""
    top = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
    bottom = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
    if reading == Reading.printed:
        return 0.01 * rng.random() * (top / bottom / rng.random()) ** (1 / beta)
    return rng.standard_normal() * (top / bottom / abs(rng.standard_normal())) ** (1 / beta)


@jitable
def column_mean(x: Array, j: int) -> float:
    """Coordinate ``j`` of the agents' mean position."""
    total = 0.0
    for i in range(len(x)):
        total += x[i, j]
    return total / len(x)


@jitable
def distance(a: Array, b: Array) -> float:
    """The Euclidean distance between two points."""
    total = 0.0
    for j in range(len(a)):
        total += (a[j] - b[j]) ** 2
    return math.sqrt(total)


@jitable
def finite_range(cost: Array) -> tuple[float, float]:
    """The lowest and highest finite cost; zeros if there is none."""
    low, high = np.inf, -np.inf
    for value in cost:
        if math.isfinite(value):
            low, high = min(low, value), max(high, value)
    return (low, high) if low <= high else (0.0, 0.0)


@jitable
def merit(cost: Array) -> Array:
    """Costs rescaled so that the best is 1 and the worst 0; all 1 if they tie.

    A point without a finite cost counts as the worst.
    """
    low, high = finite_range(cost)
    share = np.empty(len(cost))
    for i in range(len(cost)):
        if cost[i] <= low:
            share[i] = 1.0
        elif cost[i] >= high:
            share[i] = 0.0
        else:
            share[i] = (high / 2 - cost[i] / 2) / (high / 2 - low / 2)  # halved against overflow
    return share


@jitable
def ranking(cost: Array) -> Array:
    """Indices from best to worst, ties in index order (a Shell sort, quick to compile)."""
    order = np.empty(len(cost), np.int64)
    for i in range(len(cost)):
        order[i] = i
    gap = len(cost)
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for i in range(gap, len(cost)):
            index, k = order[i], i
            while k >= gap:
                other = order[k - gap]
                if cost[other] < cost[index] or (cost[other] == cost[index] and other < index):
                    break
                order[k] = other
                k -= gap
            order[k] = index
    return order


@jitable
def fittest(x: Array, cost: Array, count: int) -> tuple[Array, Array]:
    """Copies of the ``count`` best agents and of their costs, best first."""
    order = ranking(cost)
    kept, kept_cost = np.empty((count, x.shape[1])), np.empty(count)
    for i in range(count):
        put(kept[i], x[order[i]])
        kept_cost[i] = cost[order[i]]
    return kept, kept_cost


@jitable
def store(x: Array, cost: Array, i: int, point: Array, value: float) -> None:
    """Make ``point``, of cost ``value``, agent ``i``."""
    put(x[i], point)
    cost[i] = value


@jitable
def climb_ladder(leaders: Array, leader_cost: Array, x: Array, cost: Array) -> None:
    """Let each agent overwrite the first leader it beats. The old leader is not moved down."""
    for i in range(len(x)):
        for k in range(len(leader_cost)):
            if cost[i] < leader_cost[k]:
                store(leaders, leader_cost, k, x[i], cost[i])
            if cost[i] == leader_cost[k]:
                break


@jitable
def binomial_crossover(run: Run, rng: Generator, parent: Array, mutant: Array, rate: float) -> None:
    """Turn ``mutant`` into the trial point; past a bound it goes halfway there from the parent."""
    forced = pick(rng, len(parent))
    for j in range(len(parent)):
        if rng.random() >= rate and j != forced:
            mutant[j] = parent[j]
        elif mutant[j] < run.lo[j]:
            mutant[j] = (run.lo[j] + parent[j]) / 2
        elif mutant[j] > run.hi[j]:
            mutant[j] = (run.hi[j] + parent[j]) / 2
