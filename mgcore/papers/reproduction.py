"""The steps that every paper's notebook shares."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas as pd

from mgcore import stats
from mgcore.article import Article, say
from mgcore.optimize import Algorithm, compare
from mgcore.optimize.results import Comparison
from mgcore.papers import published
from mgcore.papers.case_studies import Paper, read_toml
from mgcore.papers.scorecard import Scorecard, row_name
from mgcore.plots.designs import parity
from mgcore.running import is_quick

QUICK = {"runs": 6, "iterations": 12}


class Reproduction(Article):
    """One paper, a budget and a scorecard. A budget left at None is the paper's own."""

    def __init__(
        self,
        name: str,
        notebook: str,
        *,
        seed: int,
        runs: int | None,
        population: int | None,
        iterations: int | None,
        quick: bool,
        output_dir: str | None,
        figure_format: str,
        weather_file: str | None,
        load_file: str | None,
    ) -> None:
        self.paper = Paper.load(name, weather_file or None, load_file or None)
        files = {"Weather": weather_file, "load": load_file}
        origins = [
            f"{what}: {Path(file).name if file else 'synthetic'}" for what, file in files.items()
        ]
        super().__init__(notebook, output_dir, figure_format, "; ".join(origins))
        self.quick = is_quick(quick)
        experiment = self.paper.parameters["experiment"]
        self.algorithms: list[str] = experiment["algorithms"]
        self._asked = {"runs": runs, "population": population, "iterations": iterations}
        self._usual = {key: experiment[key] for key in self._asked} | {"seed": seed}
        self.published = published.designs(self.paper)
        self.names = self.published.apply(row_name, axis=1)
        self.card = Scorecard(self.paper)
        self._cautions = {"This was a quick run, too short to judge by."} if self.quick else set()
        self.reserve_verdict()
        for note in self.paper.year.attrs.get("notes", ()):
            print(note)

    def budget(self, **usual: int) -> dict[str, Any]:
        """The paper's budget, or the one given here, unless the notebook's parameters say else."""
        asked = {key: value for key, value in self._asked.items() if value is not None}
        budget = self._usual | usual
        if self.quick:
            budget |= {key: min(value, budget[key]) for key, value in QUICK.items()}
        return budget | asked

    def compare(
        self,
        configuration: str | None = None,
        algorithms: Sequence[str | Algorithm] | None = None,
        paper: Paper | None = None,
        **budget: int,
    ) -> Comparison:
        problem = (paper or self.paper).problem(configuration)
        runs = compare(problem, algorithms or self.algorithms, **self.budget(**budget))
        assert runs.failures.empty, runs.failures
        results = runs.results
        assert (problem(results) == results["fun"]).all(), "a result does not match its design"
        return runs

    def best(self, runs: Comparison, paper: Paper | None = None) -> pd.DataFrame:
        """Each algorithm's best design with all its indicators, and its mean time and effort."""
        groups = runs.results.groupby("algorithm", sort=False)
        rows = runs.results.loc[groups["fun"].idxmin()].set_index("algorithm")
        best = published.simulate(paper or self.paper, rows)
        if not best["feasible"].any():
            self._cautions.add("No design met the limits in a search, so its best breaks them.")
        return best.join(groups[["seconds", "nfev"]].mean())

    def rows_of(self, configuration: str) -> pd.DataFrame:
        return self.published[self.published["configuration"] == configuration]

    def traces(
        self, best: pd.DataFrame, configuration: str | None = None
    ) -> dict[str, pd.DataFrame]:
        problem = self.paper.problem(configuration)
        return {label: problem.hourly(design) for label, design in best.iterrows()}

    def breakdowns(
        self, best: pd.DataFrame, configuration: str | None = None
    ) -> dict[str, pd.DataFrame]:
        problem = self.paper.problem(configuration)
        return {label: problem.breakdown(design) for label, design in best.iterrows()}

    def rank(self, item: str, experiments: Mapping[str, Comparison]) -> tuple[pd.DataFrame, ...]:
        """Score the claim that the paper's algorithm wins; save the tables of both tests."""
        champion, friedman, wilcoxon = self.algorithms[0], {}, {}
        for label, runs in experiments.items():
            table = stats.by_run(runs.results)
            self.card.ranking(item, label, table, champion)
            effort = runs.results.groupby("algorithm")["nfev"].mean()
            friedman[label] = stats.friedman(table).assign(median=table.median(), nfev=effort)
            wilcoxon[label] = stats.wilcoxon(table, champion)
        return (
            self.table(None, "friedman", pd.concat(friedman, names=["experiment"])),
            self.table(None, "wilcoxon", pd.concat(wilcoxon, names=["experiment"])),
        )

    def parameter_table(self) -> pd.DataFrame:
        """The model's parameters, each marked printed, assumed, recovered or fitted."""
        parameters = self.paper.parameters
        marked = parameters["origin"] | {"fitted": parameters["fit"]["ranges"]}
        sections = ("pv", "wind", "biomass", "battery", "generator", "converter", "costs", "goal")
        rows = []
        for key, value in _flatten({section: parameters.get(section, {}) for section in sections}):
            found = [origin for origin, patterns in marked.items() if _matches(key, patterns)]
            rows.append((key, str(value), found[-1] if found else "printed"))
        return pd.DataFrame(rows, columns=["parameter", "value", "origin"]).set_index("parameter")

    def fitted_table(self) -> pd.DataFrame:
        """Each fitted value and the range that it was sought in."""
        ranges = self.paper.parameters["fit"]["ranges"]
        fitted = read_toml(self.paper.name, "fitted.toml")
        rows = [(key, fitted[key], *map(float, limits)) for key, limits in ranges.items()]
        return pd.DataFrame(rows, columns=["fitted", "value", "from", "to"]).set_index("fitted")

    def held_out(self, shown: list[str]) -> pd.DataFrame:
        """Plot simulated against published values, and count the held-out verdicts."""
        simulated = published.simulate(self.paper, self.published)
        self.figure(None, "held_out", parity(self.published, simulated, shown, published.tolerance))
        say(f"{self.card.held('held_out')} held-out values lie within tolerance.")
        return self.card.by_quantity("held_out")

    def describe(self, column: str, unit: str) -> None:
        values = self.paper.year[column]
        say(f"Mean {values.mean():.4g} {unit}, from {values.min():.4g} to {values.max():.4g}.")

    def finish(self, *findings: str) -> None:
        """Write the scorecard, and put the ``findings`` and its counts at the top."""
        card, budget = self.card, self.budget()
        card.write(self.folder / "scorecard.csv")
        counts = (
            f"**Scorecard.** Checks that hold: arithmetic {card.held('arithmetic')}, "
            f"held-out values {card.held('held_out')}, optima {card.held('optimum')}, "
            f"claims to win {card.held('ranking')} ({budget['runs']} runs, seed {budget['seed']})."
        )
        own = self.paper.year.attrs.get("own")
        inputs = (
            f"Your own data replaced: {', '.join(own)}. The text was written for the synthetic "
            "year."
            if own
            else "The hourly inputs are synthetic: the paper did not publish its own."
        )
        lines = [
            *(f"**{text}**" for text in sorted(self._cautions)),
            *findings,
            f"{counts} {inputs}",
        ]
        self.give_verdict("\n".join(f"- {line}" for line in lines))


def by_configuration(best: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(best, names=["configuration"])


def beside(ours: pd.DataFrame, theirs: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """``columns`` of ``ours``, each followed by the published one where ``theirs`` has it.

    Rows are matched by the names of the index of ``ours``.
    """
    theirs = theirs.set_index(ours.index.names).reindex(ours.index)
    table = {}
    for column in columns:
        table[column] = ours[column]
        if column in theirs:
            table[f"{column}_published"] = theirs[column]
    return pd.DataFrame(table)


def _flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _matches(key: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(key, pattern) for pattern in patterns)
