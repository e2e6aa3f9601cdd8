"""Time and memory of a full ``mgcore reproduce``, into a scratch folder."""

import contextlib
import subprocess
import sys
import tempfile
import time

import psutil

from mgcore.papers.case_studies import paper_names


def _run(names: list[str]) -> tuple[float, float]:
    """Wall time [min], and the largest resident memory [MB] of any one process."""
    with tempfile.TemporaryDirectory() as out:
        began, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "mgcore", "reproduce", *names, "--out", out]
        with psutil.Popen(command, stdout=subprocess.DEVNULL) as parent:
            while parent.poll() is None:
                with contextlib.suppress(psutil.Error):
                    family = [parent, *parent.children(recursive=True)]
                    peak = max(peak, *(process.memory_info().rss for process in family))
                time.sleep(0.25)
        if parent.returncode:
            raise RuntimeError(f"mgcore reproduce {' '.join(names)} failed")
        return (time.perf_counter() - began) / 60, peak / 1e6


def measure() -> list[tuple[str, float, str]]:
    (papers, papers_mb), (contest, contest_mb) = _run(paper_names()), _run(["compare"])
    return [
        ("the five papers at full budget [min]", papers, "<= 10"),
        ("the same and the comparison of optimizers [min]", papers + contest, "<= 15"),
        ("largest process [MB]", max(papers_mb, contest_mb), "< 2000"),
    ]
