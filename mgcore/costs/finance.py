"""Discounting. Rates are fractions per year, and yearly payments fall at each year's end."""

from collections.abc import Iterable


def present_worth(years: Iterable[float], rate: float, escalation: float = 0.0) -> float:
    """Present value of a payment in each of ``years`` that is 1 today and escalates."""
    return float(sum(((1 + escalation) / (1 + rate)) ** year for year in years))


def annuity_factor(years: int, rate: float, escalation: float = 0.0) -> float:
    """Present value of a payment in every one of ``years`` years."""
    return present_worth(range(1, years + 1), rate, escalation)


def capital_recovery_factor(years: int, rate: float) -> float:
    """The level yearly payment that repays 1."""
    return 1 / annuity_factor(years, rate)
