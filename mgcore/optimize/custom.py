"""Run a user's own optimizer, ``function(f, bounds, rng)``, under the rules of the built-ins."""

import inspect
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from mgcore.errors import InputError
from mgcore.optimize.job import Job, Outcome
from mgcore.optimize.registry import USUAL_POPULATION, hint

SETTINGS = ("population", "iterations", "evaluations")  # passed to functions that name them


class _BudgetSpent(BaseException):
    """Ends the optimizer from inside ``f``. ``except Exception`` in its code lets this through."""


class _Referee:
    """The ``f`` that an optimizer gets: it clips, counts, and remembers the best point."""

    def __init__(self, job: Job, budget: int) -> None:
        self._objective, self._budget = job.objective, budget
        self._lo, self._hi = job.objective.bounds.T
        self.used, self.x, self.fun = 0, self._lo, np.inf
        self.improved_at: list[int] = []
        self.improved_to: list[float] = []

    def __call__(self, x: Any) -> Any:
        given = np.asarray(x, dtype=float)
        if given.ndim not in (1, 2) or given.shape[-1] != len(self._lo):
            size = len(self._lo)
            raise InputError(f"f takes an array of shape ({size},) or (n, {size}): {given.shape}.")
        if np.isnan(given).any():
            raise InputError("The optimizer asked for the cost of a point with a NaN coordinate.")
        asked = np.atleast_2d(given)
        points = np.minimum(np.maximum(asked[: self._budget - self.used], self._lo), self._hi)
        costs = np.fmin(self._objective(points), np.inf) if len(points) else np.empty(0)
        if self.used == 0 and len(points):
            self.x = points[0]
        for i in np.flatnonzero(costs < self.fun):
            if costs[i] < self.fun:
                self.x, self.fun = points[i], float(costs[i])
                self.improved_at.append(self.used + int(i) + 1)
                self.improved_to.append(self.fun)
        self.used += len(points)
        if len(points) < len(asked):
            raise _BudgetSpent
        return costs if given.ndim == 2 else float(costs[0])


def run_alone(job: Job, run: int) -> Outcome:
    """Carry out one run. An iteration is ``population`` evaluations, after a first population."""
    assert callable(job.method)
    n = job.population
    limits = [job.evaluations, job.iterations and n * (job.iterations + 1)]
    budget = min(limit for limit in limits if limit)
    settings = dict(zip(SETTINGS, (n, (budget - 1) // n, budget), strict=True))
    named = {name: settings[name] for name in SETTINGS if name in _parameters(job.method)}
    f = _Referee(job, budget)
    began = time.perf_counter()
    with suppress(_BudgetSpent):
        f(job.starts)
        job.method(f, job.objective.bounds.copy(), job.stream(run), **named, **job.options)
    if not f.used:
        raise InputError("The optimizer returned without calling f.")
    seconds = time.perf_counter() - began
    at, to = np.array(f.improved_at, dtype=np.int64), np.array(f.improved_to)
    return Outcome(run, f.x, f.fun, f.used, (f.used - 1) // n, seconds, at, (at - 1) // n, to)


def default_population(function: Callable[..., Any]) -> int:
    """The default of the function's own ``population`` parameter, if it has one."""
    default = getattr(_parameters(function).get("population"), "default", None)
    return default if isinstance(default, int) else USUAL_POPULATION


def check_signature(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Refuse a function that cannot be called with three arguments and these options."""
    parameters = _parameters(function)
    name = getattr(function, "__name__", "The optimizer")
    open_ended = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    own = [option for option in list(parameters)[3:] if option not in SETTINGS]
    for option in options:
        if option in SETTINGS:
            raise InputError(f"Give {option} to compare or minimize, not to one algorithm.")
        if parameters and option not in own and not open_ended:
            raise InputError(f"{name} has no option {option!r}. {hint(option, own)}")
    named = {setting: 1 for setting in SETTINGS if setting in parameters}
    try:
        inspect.signature(function).bind("f", "bounds", "rng", **named, **options)
    except TypeError as error:
        raise InputError(f"{name} must take (f, bounds, rng) and its options: {error}.") from None
    except ValueError:  # compiled functions may have no signature
        pass


def _parameters(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except ValueError:
        return {}
