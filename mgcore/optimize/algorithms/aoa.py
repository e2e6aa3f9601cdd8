"""Arithmetic optimization algorithm (Abualigah et al., 2021).

With P = 1 − (t/T)^(1/alpha), A = 0.2 + 0.8 t/T and s = lo + mu (hi − lo), each coordinate is

    b s / (P + eps)  or  b P s      with probability A (as printed in the papers: 1 − A),
    b − P s          or  b + P s    otherwise.

No move reads an agent's own position, so the population is only a count of samples around b.
"""

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import EPS, Reading
from mgcore.optimize.registry import builtin
from mgcore.optimize.run import (
    Run,
    Steps,
    first_population,
    jitable,
    next_iteration,
    progress,
    propose,
    propose_one,
)


@jitable
def schedule(elapsed: float, alpha: float, gate: Reading) -> tuple[float, float]:
    """The step P, and the probability of multiplying or dividing."""
    accelerator = 0.2 + 0.8 * elapsed
    chance = accelerator if gate == Reading.release else 1 - accelerator
    return 1 - elapsed ** (1 / alpha), chance


@jitable
def arithmetic_move(
    run: Run, rng: Generator, j: int, step: float, chance: float, mu: float, division: Reading
) -> float:
    """Coordinate ``j`` of a new point."""
    b, scale = run.best[j], run.lo[j] + mu * (run.hi[j] - run.lo[j])
    if rng.random() >= chance:
        return b - step * scale if rng.random() < 0.5 else b + step * scale
    if rng.random() < 0.5:
        return b * step * scale
    if division == Reading.printed:
        return b / ((step + EPS) * scale)
    return b / (step + EPS) * scale


@builtin()
def aoa(
    run: Run,
    rng: Generator,
    n: int,
    gate: Reading = Reading.release,
    alpha: float = 5.0,
    mu: float = 0.499,
    division: Reading = Reading.release,
) -> Steps:
    yield propose(run, first_population(run, rng, n))
    y = np.empty(len(run.lo))
    while next_iteration(run):
        step, chance = schedule(progress(run, 1), alpha, gate)
        for _ in range(n):
            for j in range(len(y)):
                y[j] = arithmetic_move(run, rng, j, step, chance, mu, division)
            yield propose_one(run, y)
