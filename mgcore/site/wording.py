"""Numbers and results as people read them."""

from collections.abc import Iterable, Mapping
from math import floor, isfinite, log10
from typing import Any

from mgcore.site.case import CYCLING, FOLLOWING, Design
from mgcore.site.inputs import Site
from mgcore.site.study import UNITS

ABSENT = "–"
NAMES = {
    "pv": "PV", "wind": "wind", "battery": "battery", "diesel": "generator",
    "converter": "converter", FOLLOWING: "load following", CYCLING: "cycle charging",
}  # fmt: skip


def number(value: float | None, digits: int = 3) -> str:
    """At least ``digits`` significant figures, and every digit before the decimal point."""
    if value is None or not isfinite(value):
        return ABSENT
    if abs(value) < 1e-9:
        return "0"
    decimals = min(max(digits - 1 - floor(log10(abs(value))), 0), 9)
    return f"{value:,.{decimals}f}".replace("-", "−")


def exact(value: float) -> str:
    """A size or an input as it was simulated."""
    return f"{value:,.10g}"


def percent(fraction: float, digits: int = 3) -> str:
    return f"{number(100 * fraction, digits)}\N{NO-BREAK SPACE}%"


def limit(fraction: float) -> str:
    return f"{100 * fraction:g}\N{NO-BREAK SPACE}%"


def change(value: float, reference: float) -> str:
    if not reference or not isfinite(value / reference):
        return ABSENT
    relative = round(100 * (value - reference) / abs(reference), 1) + 0.0
    return f"{relative:+,.1f}\N{NO-BREAK SPACE}%".replace("-", "−")


def sizes(values: Iterable[float]) -> str:
    """A design's components, from its sizes in their usual order."""
    parts = zip(UNITS.items(), values, strict=True)
    named = [f"{NAMES[part]} {exact(size)} {unit}" for (part, unit), size in parts if size]
    return ", ".join(named) or "nothing installed"


def describe_site(site: Site) -> str:
    """The totals by which a wrong file, column or unit is noticed."""
    case, weather = site.case, site.weather
    lines = {
        "Weather": site.weather_source,
        "Sun": f"{number(weather['ghi'].sum() / 1e3)} kWh/m² a year",
        "Air": f"{weather['temp_air'].mean():.1f} °C and {weather['wind_speed'].mean():.1f} m/s",
        "Load": site.load_source,
        "Demand": f"{number(case.load.sum() / 365)} kWh a day, peak {number(case.load.max())} kW",
    }
    for part, name, output in (("pv", "PV yield", case.pv), ("wind", "Wind yield", case.wind)):
        if case.includes(part):
            lines[name] = f"{number(output.sum())} kWh a year for each kW"
    return aligned(lines)


def describe_diesel(design: Design, currency: str) -> str:
    return aligned(
        {
            "Diesel only": sizes(design.sizes),
            "Cost": cost(design.totals, currency),
            "Fuel": f"{number(design['fuel_l'])} L a year",
        }
    )


def cost(totals: Mapping[str, Any], currency: str) -> str:
    return f"NPC {number(totals['npc'])} {currency}, {number(totals['lcoe'])} {currency}/kWh"


def aligned(lines: Mapping[str, str]) -> str:
    return "\n".join(f"{name + ':':13}{text}" for name, text in lines.items())
