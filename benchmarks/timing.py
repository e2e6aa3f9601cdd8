"""Timing that is fair on a noisy machine."""

import time
from collections.abc import Callable, Sequence
from math import inf


def best_times(
    tasks: Sequence[Callable[[], object]],
    clock: Callable[[], float] = time.process_time,
    tries: int = 3,
) -> list[float]:
    """The shortest time [s] of each task, over alternating tries."""
    best = [inf] * len(tasks)
    for _ in range(tries):
        for k, task in enumerate(tasks):
            began = clock()
            task()
            best[k] = min(best[k], clock() - began)
    return best
