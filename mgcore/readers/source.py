"""A file to read, its checked options, and the record of what was assumed while reading it."""

import difflib
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta, timezone, tzinfo
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from mgcore.errors import InputError

Quantity = Literal["ghi", "poa_global", "dni", "dhi", "temp_air", "wind_speed", "pressure"]
FileSpec = str | os.PathLike[str] | Mapping[str, Any]


def parse_zone(zone: Any) -> tzinfo:
    """A zone from an IANA name, from hours east of Greenwich, or from text like "UTC+05:30"."""
    if isinstance(zone, tzinfo):
        return zone
    text = str(zone).strip()
    fixed = re.fullmatch(r"(?:UTC|GMT)? *([+-]?)(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?", text, re.I)
    if text.upper() in ("UTC", "GMT", "Z"):
        return timezone(timedelta(0))
    if fixed and float(fixed[2]) <= 14:
        offset = timedelta(hours=float(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise ValueError("give a name like 'Africa/Cairo' or hours from UTC like 2") from None


class Options(BaseModel):
    """The options that weather and load files share."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True)

    year: int | None = None
    timezone: tzinfo | None = None
    file_timezone: tzinfo | None = None
    time_column: str | int | None = None
    time_label: Literal["start", "end"] | None = None
    step_minutes: Annotated[int, Field(ge=1, le=60)] | None = None
    max_gap_hours: Annotated[int, Field(ge=0, le=2190)] = 24
    select: dict[str, str | int] = {}
    sheet: str | int | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None

    @field_validator("timezone", "file_timezone", mode="before")
    @classmethod
    def _zone(cls, zone: Any) -> tzinfo:
        return parse_zone(zone)


class LoadOptions(Options):
    column: str | int | None = None
    unit: str | None = None
    cumulative: bool | None = None


class WeatherOptions(Options):
    column: dict[Quantity, str | bool | int] | str | int | None = None
    unit: dict[Quantity, str] | str | None = None
    quantity: Quantity | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    altitude: Annotated[float, Field(ge=-500, le=9000)] | None = None
    wind_height: Annotated[float, Field(gt=0, le=500)] | None = None


@dataclass
class Source:
    """One input file. Its notes, warnings and errors all start with its name."""

    path: Path
    options: Any  # LoadOptions or WeatherOptions
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    row_word: str = "line"

    @classmethod
    def of(cls, spec: FileSpec, model: type[Options], shared: Mapping[str, Any]) -> "Source":
        """From a path, or from a mapping of ``path`` and options that override the shared ones."""
        own = dict(spec) if isinstance(spec, Mapping) else {"path": spec}
        path = own.pop("path", None)
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"Expected a file's path, or a table with 'path'; got {spec!r:.80}.")
        source = cls(Path(os.path.expanduser(path)), None)  # noqa: PTH111 (never raises)
        given = {key: value for key, value in (dict(shared) | own).items() if value is not None}
        try:
            source.options = model.model_validate(given)
        except ValidationError as invalid:
            first = invalid.errors()[0]
            key = str(first["loc"][0])
            if key in model.model_fields:
                reason = first["msg"].removeprefix("Value error, ")
                raise source.error(f"{key}={given[key]!r} cannot be used: {reason}.") from None
            known = difflib.get_close_matches(key, model.model_fields, 1) or model.model_fields
            raise source.error(f"there is no option {key!r}. Try {listed(known, 20)}.") from None
        return source

    def say(self, text: str, line: int | None = None) -> str:
        place = "" if line is None else f", {self.row_word} {line}"
        return f"{self.path.name}{place}: {text}"

    def note(self, text: str, line: int | None = None) -> None:
        self.notes.append(self.say(text, line))

    def warn(self, text: str, line: int | None = None) -> None:
        self.warnings.append(self.say(text, line))

    def error(self, text: str, line: int | None = None) -> InputError:
        return InputError(self.say(text, line))


def listed(items: Iterable[Any], most: int = 12) -> str:
    """Items quoted for a message, cut short when they are many or long."""
    shown = [f"{item!r:.60}" for item in items]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")


def announce(messages: Iterable[str]) -> None:
    """Raise each warning once, at the line that called the public function."""
    for message in dict.fromkeys(messages):
        warnings.warn(message, stacklevel=3)
