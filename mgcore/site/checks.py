"""Test a fixed design against what the sizing took for granted: one year, and a battery life."""

from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd

from mgcore.model import ageing
from mgcore.site.case import Case, Design
from mgcore.site.cash_flow import life
from mgcore.site.inputs import Site

RESAMPLED_YEARS = 30
BLOCK_DAYS = 5
WINDOW_DAYS = 15


def other_years(site: Site, design: Design, seed: int) -> pd.DataFrame:
    """The design's results in each complete year of the files, or else in resampled years."""
    rng = np.random.default_rng(seed)
    cases = site.years or {str(n): resampled(site.case, rng) for n in range(1, RESAMPLED_YEARS + 1)}
    rows = []
    for year, case in cases.items():
        totals = case.evaluate(design.sizes, design.dispatch)
        names = ("npc", "lcoe", "lpsp", "renewable_fraction", "fuel_l", "feasible")
        rows.append({"year": year, "resampled": not site.years} | {n: totals[n] for n in names})
    return pd.DataFrame(rows)


def resampled(case: Case, rng: np.random.Generator) -> Case:
    """A year in which each block of days has the sun and wind of a nearby block; the load stays."""
    shifts = rng.integers(-WINDOW_DAYS, WINDOW_DAYS + 1, 365 // BLOCK_DAYS)
    hours = (np.arange(len(case.load)) + 24 * shifts.repeat(24 * BLOCK_DAYS)) % len(case.load)
    return replace(case, pv=case.pv[hours], wind=case.wind[hours])


def battery_cycles(hourly: pd.DataFrame, soc_min: float) -> pd.DataFrame:
    """Rainflow cycles of the year, which starts at the floor."""
    return ageing.count_cycles(np.append(soc_min, hourly["soc"]))


def battery_life(case: Case, design: Design, cycles: pd.DataFrame) -> dict[str, float]:
    """The life [years] that the costs assumed, the life by rainflow counting, and its NPC."""
    battery = case.study.battery
    # The curve N(depth) passes through the datasheet's point, life_cycles at the allowed depth.
    at_full_depth = battery.life_cycles * (1 - battery.soc_min) ** battery.wear_exponent
    used = ageing.life_used(cycles, at_full_depth, -battery.wear_exponent)
    by_cycling = 1 / used if used else inf
    counted = min(by_cycling, battery.life_years)
    repriced = case.changed("battery", life_years=counted, life_cycles=inf)
    return {
        "assumed_years": life(case, design, "battery"),
        "rainflow_years": counted,
        "rainflow_cycling_years": by_cycling,
        "full_cycles_per_year": design["battery_cycles"],
        "npc_with_rainflow_life": repriced.evaluate(design.sizes, design.dispatch)["npc"],
    }
