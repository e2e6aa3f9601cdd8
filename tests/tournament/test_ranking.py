import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from mgcore.tournament import ranking


def test_leaderboard_ranks_medians_and_treats_tiny_gaps_as_equal(with_gaps):
    contest = with_gaps(
        {
            "p": {"a": [0.1, 0.1, 9], "b": [0, 0.2, 0.2], "c": [0.3] * 3},  # 1, 2, 3
            "q": {"a": [1e-7] * 3, "b": [1e-9] * 3, "c": [0.1] * 3},  # 1.5, 1.5, 3
        }
    )
    assert ranking.leaderboard(contest)["mean_rank"].to_dict() == {"a": 1.25, "b": 1.75, "c": 3}


def test_a_tie_in_rank_goes_to_more_close_runs(with_gaps):
    contest = with_gaps({"p": {"a": [0, 0, 1], "b": [0, 0, 0], "c": [1, 1, 1]}})
    assert list(ranking.leaderboard(contest).index) == ["b", "a", "c"]


def test_pairwise_tests_by_hand():
    # Eight problems rank three algorithms alike: a mean rank has a standard error of 0.5.
    p = ranking.pairwise_p(pd.DataFrame([[1.0, 2.0, 3.0]] * 8, columns=list("abc")))
    assert p.loc["a", "c"] == pytest.approx(3 * 2 * norm.sf(4))
    assert p.loc["a", "b"] == p.loc["c", "b"] == pytest.approx(2 * 2 * norm.sf(2))
    assert ranking.critical_difference(3, 8) == pytest.approx(2.394 * 0.5, abs=1e-3)


def test_chance_of_first(with_gaps):
    split = with_gaps(
        {"p": {"a": [0.1], "b": [0.2], "c": [1]}, "q": {"a": [0.2], "b": [0.1], "c": [1]}}
    )
    chance = ranking.chance_of_first(split, seed=0)
    assert list(chance) == pytest.approx([0.5, 0.5, 0], abs=0.04)


def test_a_hybrid_must_beat_every_parent(with_gaps):
    runs = np.linspace(0.1, 0.2, 20)
    contest = with_gaps(
        {
            "both": {"child": runs, "x": 2 * runs, "y": 3 * runs},
            "tied": {"child": runs, "x": runs, "y": 3 * runs},
            "lost": {"child": runs, "x": runs / 2, "y": 3 * runs},
        }
    )
    tests = ranking.duels(contest, {"child": ["x", "y"]})
    assert ranking.tally(tests).to_numpy().tolist() == [[1, 1, 1], [3, 0, 0]]
    assert ranking.against_all(tests).loc["child"].to_dict() == {"beats_all": 1, "loses_to_one": 1}


def test_place_at_home(with_gaps):
    contest = with_gaps({"p": {"ours": [0.2], "rival": [0.3], "twin": [0.2], "outsider": [0.1]}})
    home = ranking.at_home(contest, {"p": "ours"}, {"p": ["ours", "rival"]}).loc["p"]
    assert list(home[["place_in_its_paper", "place_overall", "tied_with"]]) == [1, 2, 1]
