"""``size_site`` and its result."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from mgcore.optimize.registry import whole_number
from mgcore.site import checks, search, wording
from mgcore.site.case import PARTS, VARIABLES, Design
from mgcore.site.cash_flow import cash_flow, payback
from mgcore.site.inputs import LoadLike, Site, StudyLike, WeatherLike, read_site
from mgcore.site.study import UNITS
from mgcore.site.tradeoffs import Tradeoffs

_ON_BOUND = 0.995  # of the greatest purchase; the search may stop just short of it


class Analysis:
    """The recommended design for a site, and each further result when it is first asked for."""

    def __init__(self, site: Site, *, seed: int = 0, quick: bool = False) -> None:
        self.site, self.case, self.study = site, site.case, site.study
        self.seed, self.quick = whole_number("seed", seed, 0), quick
        main, side = (search.SIDE, search.QUICK) if quick else (search.FULL, search.SIDE)
        self.design = search.recommend(self.case, main, self.seed)
        self.diesel_case, self.diesel_design = search.diesel_only(self.case)
        self.cash_flow = cash_flow(self.case, self.design)
        self.diesel_cash_flow = cash_flow(self.diesel_case, self.diesel_design)
        flows = self.cash_flow, self.diesel_cash_flow
        self.payback = payback(*flows)
        self.discounted_payback = payback(*flows, self.study.project.discount_rate)
        self._tradeoffs = Tradeoffs(site, self.design, side, self.seed)

    def co2_kg(self, design: Design) -> float:
        return design["fuel_l"] * self.study.diesel.co2_per_litre

    @cached_property
    def hourly(self) -> pd.DataFrame:
        trace = self.case.problem(self.design.dispatch).hourly(self.design.sizes)
        return trace.drop(columns="biomass").set_axis(self.site.weather.index.rename("time"))

    @cached_property
    def breakdown(self) -> pd.DataFrame:
        costs = self.case.problem(self.design.dispatch).breakdown(self.design.sizes)
        return costs.loc[[part for part in PARTS if self.design.size(part)]]

    @cached_property
    def alternatives(self) -> pd.DataFrame | None:
        return self._tradeoffs.alternatives() if self.design["feasible"] else None

    @cached_property
    def reliability_front(self) -> pd.DataFrame:
        return self._tradeoffs.reliability_front()

    @cached_property
    def renewable_front(self) -> pd.DataFrame:
        return self._tradeoffs.renewable_front()

    @cached_property
    def sensitivity(self) -> pd.DataFrame | None:
        return self._tradeoffs.sensitivity() if self.design["feasible"] else None

    @cached_property
    def cycles(self) -> pd.DataFrame:
        return checks.battery_cycles(self.hourly, self.study.battery.soc_min)

    @cached_property
    def battery_life(self) -> dict[str, float] | None:
        if not self.design.size("battery"):
            return None
        return checks.battery_life(self.case, self.design, self.cycles)

    @cached_property
    def years(self) -> pd.DataFrame:
        return checks.other_years(self.site, self.design, self.seed)

    @property
    def failed_limits(self) -> dict[str, str]:
        """For each limit that the design misses, its key and by how much."""
        limits, failed = self.study.limits, {}
        if (lpsp := self.design["lpsp"]) > limits.max_lpsp:
            failed["max_lpsp"] = (
                f"leaves {wording.percent(lpsp)} of the load unmet, against "
                f"max_lpsp = {limits.max_lpsp:g}"
            )
        if (share := self.design["renewable_fraction"]) < limits.min_renewable_fraction:
            failed["min_renewable_fraction"] = (
                f"is {wording.percent(share, 4)} renewable, against "
                f"min_renewable_fraction = {limits.min_renewable_fraction:g}"
            )
        return failed

    @property
    def on_bounds(self) -> dict[str, str]:
        """The components that their ``min`` or ``max`` holds back. Zero and fixed sizes are not."""
        found = {}
        for part, span in self.case.ranges.items():
            bought = round((self.design.size(part) - span.existing) / span.step)
            if span.most > span.fewest and bought >= _ON_BOUND * span.most:
                found[part] = "max"
            elif span.most > span.fewest > 0 and bought * _ON_BOUND <= span.fewest:
                found[part] = "min"
        return found

    @property
    def alerts(self) -> list[str]:
        """The warnings that change what the answer means."""
        if not (failed := self.failed_limits):
            return self.site.examples
        missed = (
            "NO DESIGN MEETS THE LIMITS within the study's bounds. The nearest one is shown: it "
            f"{', and '.join(failed.values())}. Relax the limit, raise a max or add a component."
        )
        return [missed, *self.site.examples]

    @property
    def warnings(self) -> list[str]:
        said = []
        for part, bound in self.on_bounds.items():
            size = f"{wording.exact(self.design.size(part))} {UNITS[part]}"
            side, remedy = ("upper", "higher") if bound == "max" else ("lower", "lower")
            said.append(
                f"The {wording.NAMES[part]} size, {size}, lies on its {side} bound. "
                f"A {remedy} {bound} under [{part}] may give a better design."
            )
        if self.quick:
            said.append("This was a quick run: the search was short, and the design is rough.")
        return self.alerts + said + self.site.warnings


class Sizing:
    """What ``size_site`` found. Money is in the study's currency, and ratios are fractions.

    design: total sizes by name (``pv_kw``, ``wind_kw``, ``battery_kwh``, ``diesel_kw``,
    ``converter_kw``). dispatch: ``"load_following"`` or ``"cycle_charging"``. feasible: whether
    it meets the limits; if not, it is the nearest design. notes: every assumption and repair.
    hourly: a row per hour of power flows [kW]. cash_flow: a row per year.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, design = analysis, analysis.design
        self.design: dict[str, float] = {name: design[name] for name in VARIABLES}
        self.dispatch: str = design.dispatch
        self.npc: float = design["npc"]
        self.lcoe: float = design["lcoe"]
        self.lpsp: float = design["lpsp"]
        self.renewable_fraction: float = design["renewable_fraction"]
        self.feasible: bool = design["feasible"]
        self.warnings: list[str] = analysis.warnings
        self.notes: list[str] = list(analysis.site.notes)
        self.hourly: pd.DataFrame = analysis.hourly.copy()
        self.cash_flow: pd.DataFrame = analysis.cash_flow.copy()

    def __repr__(self) -> str:
        cost = wording.cost(vars(self), self._analysis.study.project.currency)
        return "\n".join(
            [f"<Sizing: {wording.sizes(self.design.values())}; {cost}>", *self.warnings]
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json. The first call runs the searches for fronts and the like."""
        from mgcore.site.outputs import result  # imported on use, with matplotlib

        return result(self._analysis)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write report.html, result.json and hourly.csv, and return the report's path."""
        from mgcore.site.outputs import save
        from mgcore.site.sections import Report

        return save(Report(self._analysis), Path(folder))


def size_site(
    study: StudyLike = None,
    *,
    weather: WeatherLike = None,
    load: LoadLike = None,
    seed: int = 0,
    quick: bool = False,
) -> Sizing:
    """Find the PV, wind, battery, diesel and converter sizes of least net present cost.

    Parameters
    ----------
    study
        A ``Study`` or the path of a study file. By default, every parameter has its default.
    weather, load
        Files, in place of the study's, or what ``read_weather`` and ``read_load`` returned. Where
        neither names one, example data are used, and the result's ``warnings`` say so.
    seed
        Of the search and of the resampled years.
    quick
        Search briefly, for a rough answer.
    """
    return Sizing(Analysis(read_site(study, weather, load), seed=seed, quick=quick))
