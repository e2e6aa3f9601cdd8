"""Read a year of hourly weather or load from the files that people have.

A file passes through ``files`` (rows of text), ``table`` (headings and columns), ``stamps`` and
``numbers`` (values), ``clock`` (intervals in standard time) and ``years`` (complete years).
docs/input-files.md describes the formats, the options and the rules.
"""

from mgcore.readers.load import read_load, read_load_years
from mgcore.readers.local_time import align
from mgcore.readers.weather import read_weather, read_weather_years

__all__ = ["align", "read_load", "read_load_years", "read_weather", "read_weather_years"]
