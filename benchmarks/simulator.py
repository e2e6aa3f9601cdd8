"""The simulator with costs, on one core, against Microgrids.py and a plain numba loop."""

import resource
import subprocess
import sys

import numpy as np

from benchmarks import microgrids_case as case
from benchmarks.plain_loop import plain_totals
from benchmarks.timing import best_times

_MILLION = (
    "from benchmarks import microgrids_case as case; case.ours()(case.random_designs(1_000_000))"
)


def measure() -> list[tuple[str, float, str]]:
    problem, designs = case.ours(), case.random_designs(1_000_000)
    sizes = np.pad(designs[:500], [(0, 0), (0, 2)])
    tasks = [
        lambda: problem(designs[:8000]),
        lambda: [case.theirs(design) for design in designs[:4]],
        lambda: [plain_totals(size, case.SYSTEM.series, case.SYSTEM.rules) for size in sizes],
    ]
    ours, theirs, plain = np.array(best_times(tasks, tries=20)) / [8000, 4, len(sizes)]
    tasks = [
        lambda: [problem(part) for part in np.split(designs, 10)],
        lambda: problem(designs),
    ]
    tenths, million = best_times(tasks, tries=2)
    subprocess.run([sys.executable, "-c", _MILLION], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return [
        ("a design in a batch, with costs [µs]", ours * 1e6, ""),
        ("Microgrids.py / mgcore", theirs / ours, ">= 2000"),
        ("plain numba loop without costs / mgcore", plain / ours, ">= 5"),
        ("time per design, a million / a hundred thousand", million / tenths, "<= 1.1"),
        ("peak memory of a process that evaluates a million [MB]", peak_mb, "< 1000"),
    ]
