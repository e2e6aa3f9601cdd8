"""Size the site again under other terms: alternatives, Pareto fronts and sensitivities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from mgcore.site import resource
from mgcore.site.case import VARIABLES, Case, Design
from mgcore.site.inputs import Site
from mgcore.site.search import Budget, cheapest
from mgcore.site.wording import NAMES

RESULTS = [*VARIABLES, "npc", "lcoe", "lpsp", "renewable_fraction", "feasible"]
_LPSP_LIMITS = (0.0, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1)
_RENEWABLE_STEPS = (0.2, 0.4, 0.6, 0.75, 0.9, 0.97, 1.0)  # of the way from the cheapest to 100 %
_PRICE_CHANGE, _LOAD_CHANGE, _RESOURCE_CHANGE = 0.25, 0.1, 0.1


def record(design: Design) -> dict[str, Any]:
    return {name: design[name] for name in RESULTS} | {"dispatch": design.dispatch}


@dataclass(frozen=True)
class Tradeoffs:
    """Searches that start from the recommended ``design`` and cover the whole box again."""

    site: Site
    design: Design
    budget: Budget
    seed: int

    def alternatives(self) -> pd.DataFrame:
        """The best design under the other dispatch rule, and without each component it buys."""
        case, design, others = self.site.case, self.design, {}
        if design.size("diesel") and design.size("battery"):
            for rule in set(case.strategies) - {design.dispatch}:
                others[NAMES[rule].capitalize()] = case.changed("diesel", dispatch=rule)
        for part in ("pv", "wind", "battery", "diesel"):
            span = case.ranges[part]
            if design.size(part) > span.existing and not span.fewest:
                name = f"No {'new ' * bool(span.existing)}{NAMES[part]}"
                others[name] = case.changed(part, max=span.existing, min=0.0)
        rows = [{"alternative": name} | record(self._size(other)) for name, other in others.items()]
        return pd.DataFrame(rows, columns=["alternative", *record(design)])

    def reliability_front(self) -> pd.DataFrame:
        """The cheapest designs under other limits on LPSP."""
        limits = sorted({*_LPSP_LIMITS, self.site.study.limits.max_lpsp})
        return _undominated(self._sweep("max_lpsp", limits), "lpsp", 1)

    def renewable_front(self) -> pd.DataFrame:
        """The cheapest designs under other least renewable fractions, from none up to 100 %."""
        key = "min_renewable_fraction"
        free = self._sweep(key, [0.0])
        share = free[0]["renewable_fraction"]
        limits = {1 - (1 - step) * (1 - share) for step in _RENEWABLE_STEPS if share < 1}
        limits |= {self.site.study.limits.min_renewable_fraction} - {0.0}
        designs = self._sweep(key, sorted(limits, reverse=True)) if free[0]["feasible"] else []
        return _undominated(free + designs, "renewable_fraction", -1)

    def sensitivity(self) -> pd.DataFrame:
        """A row for each input and change: the design sized again, and the old one's results."""
        rows = []
        for change in (-1, 1):
            for name, relative, case in self._changes(change):
                kept = case.evaluate(self.design.sizes, self.design.dispatch)
                rows.append(
                    {"input": name, "change": relative}
                    | record(self._size(case))
                    | {"unchanged_npc": kept["npc"], "unchanged_lpsp": kept["lpsp"]}
                )
        return pd.DataFrame(rows)

    def _size(self, case: Case, *starts: Design) -> Design:
        return cheapest(case, self.budget, self.seed, [self.design, *starts])

    def _sweep(self, key: str, limits: Sequence[float]) -> list[Design]:
        """A design for each limit. Strictest first, each is a feasible start for the next."""
        case, designs = self.site.case, list[Design]()
        for limit in limits:
            if limit == getattr(case.study.limits, key):
                designs.append(self.design)
            else:
                designs.append(self._size(case.changed("limits", **{key: limit}), *designs[-1:]))
        return designs

    def _changes(self, sign: int) -> Iterator[tuple[str, float, Case]]:
        case, study, price = self.site.case, self.site.case.study, sign * _PRICE_CHANGE

        def scaled(section: str, *keys: str) -> Case:
            given = getattr(study, section).model_dump(include=set(keys), exclude_none=True)
            return case.changed(section, **{k: v * (1 + price) for k, v in given.items()})

        if case.includes("diesel"):
            yield "Fuel price", price, scaled("diesel", "fuel_price")
        for part in filter(case.includes, ("pv", "wind", "battery", "diesel")):
            name = NAMES[part][0].upper() + NAMES[part][1:]
            yield f"{name} price", price, scaled(part, "capital", "replacement")
        rate = min(study.project.discount_rate * (1 + price), 1.0)
        yield "Discount rate", price, case.changed("project", discount_rate=rate)
        load = sign * _LOAD_CHANGE
        yield "Load", load, replace(case, load=case.load * (1 + load))
        more, weather = sign * _RESOURCE_CHANGE, self.site.weather
        if case.includes("pv"):
            yield "PV yield", more, replace(case, pv=case.pv * (1 + more))
        if case.includes("wind"):
            windier = weather.assign(wind_speed=weather["wind_speed"] * (1 + more))
            yield (
                "Wind speed",
                more,
                replace(case, wind=resource.wind_output(windier, study.wind)[0]),
            )


def _undominated(designs: Sequence[Design], column: str, sign: int) -> pd.DataFrame:
    """The feasible designs that no other beats in both cost and ``sign`` × ``column``."""
    rows: list[dict[str, Any]] = []
    for design in sorted(designs, key=lambda d: (sign * d[column], d["npc"])):
        if design["feasible"] and (not rows or design["npc"] < rows[-1]["npc"]):
            rows.append(record(design))
    return pd.DataFrame(rows[::sign], columns=[*RESULTS, "dispatch"])
