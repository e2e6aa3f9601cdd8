"""Bonobo optimizer (Das and Pratihar, 2019, as released with the journal version).

An agent x takes a mate p from a small random group; s = +1 if x beats the whole group, else −1.
With the phase probability, and one vector r = U, its child is

    y = x + alpha_share r (b − x) + s mate_share (1 − r)(x − p).

Otherwise each coordinate either jumps towards a bound (extra-group mating) or moves along x − p.
The probabilities drift with the streak of iterations that did, or did not, improve b.
"""

import math

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import pick, store
from mgcore.optimize.registry import builtin
from mgcore.optimize.run import (
    Array,
    Run,
    Steps,
    best_cost,
    first_population,
    jitable,
    next_iteration,
    propose,
    propose_one,
)

Phase = tuple[float, float, float, float]


@jitable
def extend_streak(streak: int, improved: bool) -> int:
    """Count improving iterations upwards from 1, and the others downwards from −1."""
    return max(streak, 0) + 1 if improved else min(streak, 0) - 1


@jitable
def phase_of(streak: int, extra_group: float, rate: float, group_share: float) -> Phase:
    """Probabilities of the positive phase, the direction and extra-group mating; group share."""
    drift, creep = min(0.5, abs(streak) * rate), abs(streak) * rate**2
    if streak >= 0:
        return 0.5 + drift, 0.5 + drift, extra_group, min(group_share, group_share / 2 + creep)
    return 0.5 - drift, 0.5, min(0.5, extra_group + creep), max(0.0, group_share / 2 - creep)


@jitable
def choose_mate(rng: Generator, cost: Array, i: int, share: float) -> tuple[int, float]:
    """The mate p of agent ``i``, and the sign s."""
    n = len(cost)
    size = 2 + pick(rng, min(n - 1, max(2, math.ceil(n * share))) - 1)
    taken = np.zeros(n, np.bool_)
    taken[i] = True
    first = best = -1
    for _ in range(size):
        member = i
        while taken[member]:
            member = pick(rng, n)
        taken[member] = True
        if first < 0:
            first = best = member  # the first one drawn is also a random one of the group
        elif cost[member] < cost[best]:
            best = member
    return (first, 1.0) if cost[i] < cost[best] else (best, -1.0)


@jitable
def breed(
    run: Run,
    rng: Generator,
    x: Array,
    cost: Array,
    i: int,
    leader: Array,
    phase: Phase,
    alpha_share: float,
    mate_share: float,
) -> Array:
    """The child of agent ``i``."""
    positive, direction, extra_group, share = phase
    p, sign = choose_mate(rng, cost, i, share)
    y = x[i].copy()
    follows_leader = rng.random() <= positive
    for j in range(len(y)):
        r, apart = 1 - rng.random(), x[i, j] - x[p, j]
        if follows_leader:
            y[j] += alpha_share * r * (leader[j] - y[j]) + sign * mate_share * (1 - r) * apart
        elif rng.random() < extra_group:
            ahead, behind = (run.hi[j], run.lo[j]) if leader[j] >= y[j] else (run.lo[j], run.hi[j])
            if rng.random() < direction:
                y[j] += math.exp(r * r + r - 2 / r) * (ahead - y[j])
            else:
                y[j] += math.exp(-r * r + 2 * r - 2 / r) * (behind - y[j])
        elif sign > 0 or rng.random() <= direction:
            y[j] += sign * math.exp(-r) * apart
        else:
            y[j] = x[p, j]
    return y


@builtin(fewest=lambda options: 3)
def bo(
    run: Run,
    rng: Generator,
    n: int,
    extra_group: float = 0.03,
    alpha_share: float = 1.25,
    mate_share: float = 1.3,
    phase_rate: float = 0.0035,
    group_share: float = 0.05,
) -> Steps:
    next_iteration(run)  # the first population counts as one
    x = first_population(run, rng, n)
    yield propose(run, x)
    cost, streak = run.costs.copy(), 0
    while next_iteration(run):
        phase, record = phase_of(streak, extra_group, phase_rate, group_share), best_cost(run)
        for i in range(n):
            y = breed(run, rng, x, cost, i, run.best, phase, alpha_share, mate_share)
            yield propose_one(run, y)
            if run.costs[0] < cost[i] or rng.random() < phase[2]:
                store(x, cost, i, y, run.costs[0])
        streak = extend_streak(streak, best_cost(run) < record)
