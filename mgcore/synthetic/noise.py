"""The calendar and the random processes that the generators share."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.signal import lfilter

CALENDAR = pd.date_range("2018-01-01", periods=8760, freq="h")  # hour-beginning; opens on a Monday
HOUR = CALENDAR.hour.to_numpy()
MONTH = CALENDAR.month.to_numpy() - 1
DAY = np.arange(8760) // 24


def red_noise(rng: np.random.Generator, count: int, correlation: float) -> np.ndarray:
    """A standard normal series whose neighbours have the given ``correlation`` (AR(1))."""
    shocks = rng.standard_normal(count)
    shocks[1:] *= np.sqrt(1 - correlation**2)
    return lfilter([1.0], [1.0, -correlation], shocks)


def monthly_mean(values: np.ndarray) -> np.ndarray:
    return np.bincount(MONTH, values) / np.bincount(MONTH)


def through_months(monthly: ArrayLike) -> np.ndarray:
    """An hourly curve that runs straight between twelve mid-month values."""
    hours = np.arange(8760)
    return np.interp(hours, monthly_mean(hours), np.asarray(monthly, float), period=8760)


def scale_to_months(values: np.ndarray, monthly: ArrayLike) -> np.ndarray:
    """Scale each month of ``values`` to its given mean."""
    return values * (np.asarray(monthly) / monthly_mean(values))[MONTH]
