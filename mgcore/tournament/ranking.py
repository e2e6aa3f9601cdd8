"""Who wins a contest, and how sure that is."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scikit_posthocs import posthoc_siegel_friedman
from scipy.stats import norm, rankdata

from mgcore import stats
from mgcore.tournament.contest import Contest

ALPHA = 0.05


def leaderboard(contest: Contest) -> pd.DataFrame:
    """The overall measures, best first: by mean rank of the median gap, then by close successes."""
    table = stats.friedman(contest.medians)[["mean_rank"]].join(contest.overall())
    return table.sort_values(["mean_rank", "success_0.1%"], ascending=[True, False], kind="stable")


def pairwise_p(medians: pd.DataFrame) -> pd.DataFrame:
    """Holm-adjusted p-values of the z-tests between all pairs of Friedman's mean ranks."""
    p = posthoc_siegel_friedman(stats.with_ties(medians).to_numpy(), p_adjust="holm")
    return pd.DataFrame(p.to_numpy(), medians.columns, medians.columns)


def critical_difference(algorithms: int, problems: int) -> float:
    """The difference in mean rank that the first and strictest step of ``pairwise_p`` needs."""
    pairs = algorithms * (algorithms - 1) / 2
    return norm.isf(ALPHA / 2 / pairs) * np.sqrt(algorithms * (algorithms + 1) / (6 * problems))


def chance_of_first(contest: Contest, seed: int, draws: int = 1000) -> pd.Series:
    """How often each algorithm has the best mean rank when problems and runs are drawn again.

    Both are drawn with replacement. Algorithms that tie for first share that draw.
    """
    rng = np.random.default_rng(seed)
    gaps = np.array([contest.gaps(title) for title in contest.problems])
    problems, runs, _ = gaps.shape
    wins = np.zeros(len(contest.labels))
    for _ in range(draws):
        drawn = gaps[rng.choice(problems, (problems, 1)), rng.choice(runs, (problems, runs))]
        total = rankdata(np.median(drawn, axis=1), axis=1).sum(axis=0)
        first = total == total.min()
        wins += first / first.sum()
    return pd.Series(wins / draws, contest.labels)


def duels(contest: Contest, rivals: Mapping[str, Iterable[str]]) -> pd.DataFrame:
    """Each algorithm against its ``rivals`` on each problem, as ``stats.wilcoxon`` tests them.

    The Holm correction covers the rivals of one algorithm on one problem.
    """
    gaps = {title: contest.gaps(title) for title in contest.problems}
    tests = {
        (label, title): stats.wilcoxon(table[[label, *others]], label, ALPHA)
        for label, others in rivals.items()
        for title, table in gaps.items()
    }
    return pd.concat(tests, names=["algorithm", "problem"])


def tally(tests: pd.DataFrame) -> pd.DataFrame:
    """For each pair in ``duels``, the problems on which the first is better, worse or neither."""
    better, worse = tests["outcome"] == "better", tests["outcome"] == "worse"
    counts = pd.DataFrame({"better": better, "undecided": ~(better | worse), "worse": worse})
    return counts.groupby(["algorithm", "rival"], sort=False).sum()


def against_all(tests: pd.DataFrame) -> pd.DataFrame:
    """For each algorithm in ``duels``, the problems where it beats all rivals or loses to one."""
    outcomes = tests["outcome"].groupby(["algorithm", "problem"], sort=False).agg(set)
    counts = pd.DataFrame(
        {
            "beats_all": outcomes.map(lambda seen: seen == {"better"}),
            "loses_to_one": outcomes.map(lambda seen: "worse" in seen),
        }
    )
    return counts.groupby("algorithm", sort=False).sum()


def at_home(
    contest: Contest, proposed: Mapping[str, str], rivals: Mapping[str, list[str]]
) -> pd.DataFrame:
    """A row per problem: the place of the algorithm its paper ``proposed``, by median gap.

    ``rivals`` are the algorithms that the paper compares. Equal medians share the better place.
    """
    medians, rows = stats.with_ties(contest.medians), {}
    for title, label in proposed.items():
        gaps = medians.loc[title]
        rows[title] = {
            "proposed": label,
            "median_gap": gaps[label],
            "place_in_its_paper": 1 + (gaps[rivals[title]] < gaps[label]).sum(),
            "place_overall": 1 + (gaps < gaps[label]).sum(),
            "tied_with": (gaps == gaps[label]).sum() - 1,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("problem")
