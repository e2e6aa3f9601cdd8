"""Aquila optimizer (Abualigah et al., 2021).

Each iteration draws g = 2u − 1 and Q = t^((2u − 1)/(1 − T)²), and sets h = 2 (1 − t/T). An agent
tries one of two equally likely points, and moves there if it is better:

    t ≤ 2T/3    b (1 − t/T) + u (x̄ − b)                       or  b L + x_r + u w
    later       0.1 (b − m) − u + 0.1 (lo + u (hi − lo))      or  Q b − g u x − h L + u g

w_j = (10 + 0.0265 j)(cos θ_j − sin θ_j) with θ_j = 3π/2 − 0.005 j. In the release x̄ is the scalar
mean of the agent's own coordinates; the Kharga paper prints m.
"""

import math

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import Reading, column_mean, levy, pick, store
from mgcore.optimize.registry import builtin
from mgcore.optimize.run import (
    Array,
    Run,
    Steps,
    first_population,
    horizon,
    iteration,
    jitable,
    next_iteration,
    progress,
    propose,
    propose_one,
)

Phase = tuple[float, float, float]


@jitable
def draw_phase(run: Run, rng: Generator) -> Phase:
    """This iteration's t/T, g and Q."""
    motion = 2 * rng.random() - 1
    quality = iteration(run) ** ((2 * rng.random() - 1) / max(1.0, horizon(run) - 1.0) ** 2)
    return progress(run, 1), motion, quality


@jitable
def aquila_move(
    run: Run,
    rng: Generator,
    x: Array,
    i: int,
    b: Array,
    phase: Phase,
    mean: Reading,
    flight: Reading,
    y: Array,
    first: int,
    stop: int,
) -> None:
    """Write coordinates ``first`` to ``stop - 1`` of one move of agent ``i`` to ``y``."""
    elapsed, motion, quality = phase
    exploring, first_move = elapsed <= 2 / 3, rng.random() < 0.5
    u1, u2, r = rng.random(), rng.random(), pick(rng, len(x))
    own_mean = 0.0
    for j in range(len(y)):
        own_mean += x[i, j] / len(y)
    for j in range(first, stop):
        if exploring and first_move:
            centre = own_mean if mean == Reading.release else column_mean(x, j)
            y[j] = b[j] * (1 - elapsed) + u1 * (centre - b[j])
        elif exploring:
            angle = 1.5 * math.pi - 0.005 * (j + 1)
            contour = (10 + 0.0265 * (j + 1)) * (math.cos(angle) - math.sin(angle))
            y[j] = b[j] * levy(rng, 1.5, flight) + x[r, j] + u1 * contour
        elif first_move:
            anywhere = run.lo[j] + u2 * (run.hi[j] - run.lo[j])
            y[j] = 0.1 * (b[j] - column_mean(x, j)) - u1 + 0.1 * anywhere
        else:
            glide = 2 * (1 - elapsed) * levy(rng, 1.5, flight)
            y[j] = quality * b[j] - motion * u1 * x[i, j] - glide + u2 * motion


@builtin()
def ao(
    run: Run,
    rng: Generator,
    n: int,
    mean: Reading = Reading.release,
    flight: Reading = Reading.release,
) -> Steps:
    x = first_population(run, rng, n)
    yield propose(run, x)
    cost, y = run.costs.copy(), np.empty(len(run.lo))
    while next_iteration(run):
        phase, b = draw_phase(run, rng), run.best.copy()
        for i in range(n):
            aquila_move(run, rng, x, i, b, phase, mean, flight, y, 0, len(y))
            yield propose_one(run, y)
            if run.costs[0] < cost[i]:
                store(x, cost, i, y, run.costs[0])
