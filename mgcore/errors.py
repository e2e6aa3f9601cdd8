"""The package's own exception, and the range check that raises it."""

import sys
from numbers import Real

LARGEST = sys.float_info.max


class InputError(ValueError):
    """A file, design or parameter cannot be used. The message names the place and the cause."""


def require_range(
    name: str, value: float, low: float = 0.0, high: float = LARGEST, *, above: bool = False
) -> None:
    """Refuse a ``value`` that is no number in [low, high], or in (low, high] if ``above``."""
    if not isinstance(value, Real) or not low <= float(value) <= high or (above and value == low):
        lower = f"above {low:g}" if above else f"at least {low:g}"
        upper = f" and at most {high:g}" if high < LARGEST else ""
        raise InputError(f"{name} must be a number {lower}{upper}, not {value!r}")
