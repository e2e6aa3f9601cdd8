"""Rank tests on a table of results: a row per run or problem, a column per algorithm, low is good.

Results that agree to nine digits are ties. Ties are never a win, and never an error.
"""

import numpy as np
import pandas as pd
from scipy import stats

TIE = 1e-9  # relative


def by_run(results: pd.DataFrame, value: str = "fun") -> pd.DataFrame:
    """``compare(...).results`` as such a table, with the runs that every algorithm finished."""
    table = results.pivot(index="run", columns="algorithm", values=value)
    return table[list(results["algorithm"].unique())].dropna()


def with_ties(table: pd.DataFrame) -> pd.DataFrame:
    """``table`` with values that differ only by rounding made exactly equal."""
    distinct, position = np.unique(table.to_numpy(float), return_inverse=True)
    starts_group = np.append(True, ~np.isclose(distinct[1:], distinct[:-1], rtol=TIE, atol=0))
    snapped = distinct[starts_group][np.cumsum(starts_group) - 1]
    return pd.DataFrame(snapped[position].reshape(table.shape), table.index, table.columns)


def friedman(table: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm's mean rank and place, with the test's statistic and p-value in every row."""
    ranks = with_ties(table).rank(axis=1)
    statistic, p = 0.0, 1.0
    if ranks.shape[1] >= 3 and (ranks.nunique(axis=1) > 1).any():
        statistic, p = stats.friedmanchisquare(*ranks.to_numpy().T)
    elif ranks.shape[1] < 3:
        statistic = p = np.nan  # the test needs three algorithms
    mean = ranks.mean()
    place = mean.rank(method="min").astype(int)
    return pd.DataFrame({"mean_rank": mean, "place": place, "chi_squared": statistic, "p": p})


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's step-down adjustment for multiple tests."""
    order = np.argsort(p_values)
    stepped = np.asarray(p_values, float)[order] * np.arange(len(order), 0, -1)
    return np.minimum(np.maximum.accumulate(stepped), 1)[np.argsort(order)]


def wilcoxon(table: pd.DataFrame, champion: str, alpha: float = 0.05) -> pd.DataFrame:
    """Two-sided signed-rank tests of ``champion`` against each rival, Holm-adjusted.

    ``effect`` is the rank-biserial correlation: +1 if the champion wins every pair, −1 if it loses
    every one. ``a12`` is Vargha and Delaney's chance that one of its runs beats one of the rival's.
    ``outcome`` is the champion's: better, worse, tie (identical results) or no difference shown.
    """
    table = with_ties(table)
    ours, rows = table[champion].to_numpy(), {}
    for rival in table.columns.drop(champion):
        theirs = table[rival].to_numpy()
        lead = (theirs - ours)[theirs != ours]
        ranks = stats.rankdata(np.abs(lead))
        rows[rival] = {
            "wins": int((lead > 0).sum()),
            "ties": len(ours) - len(lead),
            "losses": int((lead < 0).sum()),
            "effect": (ranks * np.sign(lead)).sum() / ranks.sum() if len(lead) else 0.0,
            "a12": np.mean((theirs > ours[:, None]) + 0.5 * (theirs == ours[:, None])),
            "p": stats.wilcoxon(lead).pvalue if len(lead) else 1.0,
        }
    tests = pd.DataFrame.from_dict(rows, orient="index").rename_axis("rival")
    tests["p_holm"] = holm(tests["p"].to_numpy())
    clear = tests["p_holm"] < alpha
    tests["outcome"] = np.select(
        [clear & (tests["effect"] > 0), clear, tests["ties"] == len(ours)],
        ["better", "worse", "tie"],
        "no difference shown",
    )
    return tests
