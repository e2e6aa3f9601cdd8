"""Simulate, cost and size off-grid microgrids, and compare the optimizers that size them.

The names in ``__all__`` are the public interface. Every submodule is internal and may change.
"""

from importlib import import_module
from importlib.metadata import version
from typing import Any

from mgcore.errors import InputError

__version__ = version("mgcore")

# Imported on first use, so that a worker that only optimizes never loads pvlib or pydantic.
_HOMES = {
    "Algorithm": "mgcore.optimize",
    "Study": "mgcore.site",
    "case_study": "mgcore.papers.case_studies",
    "compare": "mgcore.optimize",
    "minimize": "mgcore.optimize",
    "read_load": "mgcore.readers",
    "read_runs": "mgcore.optimize",
    "read_weather": "mgcore.readers",
    "size_site": "mgcore.site",
}

__all__ = ["InputError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mgcore' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
