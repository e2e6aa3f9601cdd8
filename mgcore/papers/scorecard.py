"""Published beside reproduced values, each with its basis, tolerance and verdict."""

from collections.abc import Mapping
from math import nan
from pathlib import Path
from typing import Any

import pandas as pd

from mgcore import stats
from mgcore.papers import published
from mgcore.papers.case_studies import Paper
from mgcore.papers.fit import in_fit
from mgcore.plots.style import algorithm_name

COLUMNS = [
    "paper", "item", "quantity", "published", "reproduced", "basis", "tolerance", "verdict", "note"
]  # fmt: skip
_INPUTS_DIFFER = "The hourly inputs are reconstructed, and no more specific cause was found."


def row_name(row: pd.Series) -> str:
    """A published design's name: its configuration, algorithm and, if printed, iterations."""
    after = f" after {row['iterations']:.0f} iterations" if "iterations" in row else ""
    return f"{row['configuration']}, {algorithm_name(row['algorithm'])}{after}"


class Scorecard:
    """One paper's comparisons. Adding one again replaces it, so a cell can be run twice."""

    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self._rows: dict[tuple[str, str, str], dict[str, Any]] = {}

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(list(self._rows.values()), columns=COLUMNS)

    def _put(self, item: str, quantity: str, basis: str, **cells: Any) -> None:
        names = {"paper": self.paper.name, "item": item, "quantity": quantity, "basis": basis}
        self._rows[item, quantity, basis] = names | cells

    def add(
        self,
        item: str,
        quantity: str,
        printed: float,
        reproduced: float,
        basis: str,
        tolerance: float,
        *,
        cause: str = _INPUTS_DIFFER,
        note: str = "",
    ) -> None:
        """Compare two numbers. ``cause`` is recorded if they differ by over ``tolerance``."""
        holds = abs(reproduced - printed) <= tolerance
        if basis == "fitted":
            note = f"{note} Used in a fit, so no evidence of reproduction."
        self._put(
            item,
            quantity,
            basis,
            published=printed,
            reproduced=reproduced,
            tolerance=tolerance,
            verdict="reproduced" if holds else "not_reproduced",
            note=(note if holds else f"{cause} {note}").strip(),
        )

    def unchecked(
        self, item: str, quantity: str, basis: str, cause: str, printed: float = nan
    ) -> None:
        self._put(item, quantity, basis, published=printed, verdict="not_checkable", note=cause)

    def arithmetic(
        self,
        item: str,
        names: pd.Series,
        printed: pd.DataFrame,
        rebuilt: pd.DataFrame,
        tolerance: pd.DataFrame,
        **words: str,
    ) -> None:
        """Compare each printed cell that ``rebuilt`` has a value for; ``names`` names the rows."""
        for (row, column), value in rebuilt.stack().dropna().items():
            if pd.notna(printed.at[row, column]):
                name, slack = f"{column}: {names[row]}", tolerance.at[row, column]
                self.add(item, name, printed.at[row, column], value, "arithmetic", slack, **words)

    def simulated(
        self,
        item: str,
        rows: pd.DataFrame,
        quantities: list[str],
        causes: Mapping[str, str] | None = None,
    ) -> None:
        """Compare published ``rows`` with the same designs simulated on the paper's year."""
        simulated = published.simulate(self.paper, rows)
        for quantity in quantities:
            fitted = in_fit(self.paper, rows, quantity)
            cause = (causes or {}).get(quantity, _INPUTS_DIFFER)
            for index, row in rows.dropna(subset=quantity).iterrows():
                name, printed = f"{quantity}: {row_name(row)}", row[quantity]
                basis = "fitted" if fitted[index] else "held_out"
                ours = simulated.at[index, quantity]
                if pd.isna(ours):
                    self.unchecked(item, name, basis, "A size of this design is lost.", printed)
                else:
                    tolerance = float(published.tolerance(quantity, printed))
                    self.add(item, name, printed, ours, basis, tolerance, cause=cause)

    def optimum(
        self,
        item: str,
        rows: pd.DataFrame,
        ours: pd.DataFrame,
        cost: str,
        cause: str = "",
        note: str = "",
    ) -> None:
        """Compare the ``cost`` of our best design with the lowest in the published ``rows``."""
        theirs = rows.loc[[rows[cost].idxmin()]]
        name, printed = f"best {cost}: {theirs['configuration'].item()}", theirs[cost].item()
        if not ours["feasible"].any():
            self.unchecked(item, name, "optimum", "No run found a feasible design.", printed)
            return
        best = ours.loc[ours["objective"].idxmin(), cost]
        again = published.simulate(self.paper, theirs).iloc[0]
        limits = "meets" if again["feasible"] else "breaks"
        note += f" On our inputs the paper's best design gives {again[cost]:.7g}"
        note += f" and {limits} the limits."
        if not cause:
            cheaper = "The search finds a cheaper design under the assumed limits and bounds."
            cause = cheaper if best < printed else _INPUTS_DIFFER
        self.add(item, name, printed, best, "optimum", 0.05 * printed, cause=cause, note=note)

    def ranking(self, item: str, label: str, table: pd.DataFrame, champion: str) -> None:
        """The claim that ``champion`` wins: the best median, and better than every rival.

        The two numbers are its place by median, as claimed and as found.
        """
        medians = stats.with_ties(table.median().to_frame()).iloc[:, 0]
        place = int(medians.rank(method="min")[champion])
        outcomes = stats.wilcoxon(table, champion)["outcome"]
        wins = place == 1 and (outcomes == "better").all()
        wording = {"better": "better than", "worse": "worse than", "tie": "identical to"}
        found = "; ".join(
            f"{wording.get(outcome, 'not shown to differ from')} "
            + ", ".join(map(algorithm_name, rivals.index))
            for outcome, rivals in outcomes.groupby(outcomes)
        )
        self._put(
            item,
            f"{algorithm_name(champion)} wins: {label}",
            "ranking",
            published=1,
            reproduced=place,
            tolerance=0,
            verdict="reproduced" if wins else "not_reproduced",
            note=f"Place {place} of {table.shape[1]} by median over {len(table)} runs: {found}.",
        )

    def rows(self, basis: str) -> pd.DataFrame:
        """The comparisons of one basis, for display."""
        chosen = self.table.query("basis == @basis").drop(columns=["paper", "basis"])
        return chosen.set_index(["item", "quantity"])

    def held(self, basis: str) -> str:
        """How many checkable comparisons of one basis hold, as "k of n"."""
        verdicts = self.rows(basis)["verdict"]
        return f"{(verdicts == 'reproduced').sum()} of {(verdicts != 'not_checkable').sum()}"

    def places(self) -> str:
        """The champion's place by median in each ranking, for prose."""
        return ", ".join(f"{place:.0f}" for place in self.rows("ranking")["reproduced"])

    def by_quantity(self, basis: str) -> pd.DataFrame:
        """Verdicts of one basis, counted for each kind of quantity."""
        rows = self.rows(basis).reset_index()
        kinds = rows["quantity"].str.split(":").str[0]
        return pd.crosstab(kinds, rows["verdict"]).rename_axis(columns=None)

    def write(self, path: Path) -> None:
        self.table.to_csv(path, index=False, float_format="%.8g", lineterminator="\n")
