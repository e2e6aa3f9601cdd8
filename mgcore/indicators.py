"""From yearly totals and cost to indicators, constraints and one number to minimise."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numba import njit

from mgcore.errors import InputError, require_range

_RENEWABLE_BASES = ("served", "load", "generation")
_OF_SERVED, _OF_LOAD = 0, 1

INDICATORS = np.dtype(
    [
        (name, float)
        for name in (
            "npc", "lcoe", "lpsp", "lpsp_printed", "renewable_fraction", "violation", "objective",
        )
    ]
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Goal:
    """Minimise a weighted sum of NPC, LCOE, LPSP and dumped energy [kWh] within two limits.

    LPSP is unmet energy over load. The renewable fraction is 1 − diesel energy over the energy
    ``"served"``, the ``"load"`` or the renewable ``"generation"``, kept within 0 and 1.
    LCOE divides by the energy served, or by the whole load if ``lcoe_of_load``.

    ``limit_printed_lpsp`` also holds ``lpsp_printed`` to ``max_lpsp``. That is Eq. 25 of Kharrich
    et al. (2020), summed over the hours in which generation falls short of the load. It gives no
    credit for the battery, adds the generators' output where it should subtract it, and adds the
    battery's floor, so each such hour counts as shortfall + 2 × generator power + floor.
    """

    npc: float = 1.0
    lcoe: float = 0.0
    lpsp: float = 0.0
    dump_kwh: float = 0.0
    max_lpsp: float = 1.0
    min_renewable_fraction: float = 0.0
    renewable_basis: str = "served"
    lcoe_of_load: bool = False
    limit_printed_lpsp: bool = False

    def __post_init__(self) -> None:
        for name in ("npc", "lcoe", "lpsp", "dump_kwh"):
            require_range(f"the weight of {name}", getattr(self, name))
        for name in ("max_lpsp", "min_renewable_fraction"):
            require_range(f"{name} (a fraction)", getattr(self, name), 0, 1)
        if self.renewable_basis not in _RENEWABLE_BASES:
            raise InputError(f"renewable_basis must be one of {_RENEWABLE_BASES}")


class Scoring(NamedTuple):
    """A ``Goal`` and what it needs to know of the system, as plain numbers for the kernel."""

    npc: float
    lcoe: float
    lpsp: float
    dump_kwh: float
    max_lpsp: float
    min_renewable_fraction: float
    renewable_basis: int
    lcoe_of_load: bool
    limit_printed_lpsp: bool
    load_kwh: float
    recovery_factor: float
    output_ratio: float
    biomass_kw_per_unit: float
    soc_min: float

    @classmethod
    def of(cls, goal: Goal, **system: float) -> "Scoring":
        basis = _RENEWABLE_BASES.index(goal.renewable_basis)
        values = vars(goal) | system | {"renewable_basis": basis}
        return cls(**{name: cast(values[name]) for name, cast in cls.__annotations__.items()})


@njit(cache=True, error_model="numpy")
def score(ledger: np.ndarray, npc: np.ndarray, goal: Scoring, ceiling: float) -> np.ndarray:
    """An ``INDICATORS`` record for each design.

    A design that breaks a limit, or serves nothing, scores ``ceiling`` × (1 + violation). With a
    ceiling above every feasible value, feasible designs come first, then the least infeasible.
    """
    scores = np.empty(len(ledger), INDICATORS)
    for n in range(len(ledger)):
        total, out = ledger[n], scores[n]
        served = goal.load_kwh - total.unmet_kwh
        if served < 1e-12 * goal.load_kwh:
            served = 0.0
        out.npc, out.lpsp = npc[n], total.unmet_kwh / goal.load_kwh if served else 1.0
        priced = goal.load_kwh if goal.lcoe_of_load else served
        out.lcoe = npc[n] * goal.recovery_factor / priced if priced else inf

        firm_kw = total.diesel * goal.output_ratio + total.biomass * goal.biomass_kw_per_unit
        added_kwh = total.gap_hours * (2 * firm_kw + total.battery * goal.soc_min)
        out.lpsp_printed = min(out.lpsp + (total.discharge_kwh + added_kwh) / goal.load_kwh, 1.0)

        renewable = total.pv_kwh + total.wind_kwh + total.biomass_kwh
        basis = renewable
        if goal.renewable_basis == _OF_SERVED:
            basis = served
        elif goal.renewable_basis == _OF_LOAD:
            basis = goal.load_kwh
        has_share = renewable > 0 and basis > 0
        out.renewable_fraction = max(1 - total.diesel_kwh / basis, 0.0) if has_share else 0.0

        out.violation = max(out.lpsp - goal.max_lpsp, 0.0) + (0.0 if served else 1.0)
        out.violation += max(goal.min_renewable_fraction - out.renewable_fraction, 0.0)
        if goal.limit_printed_lpsp:
            out.violation += max(out.lpsp_printed - goal.max_lpsp, 0.0)

        if out.violation > 0:
            out.objective = ceiling * (1 + out.violation)
        else:
            out.objective = goal.npc * npc[n] + goal.lcoe * out.lcoe + goal.lpsp * out.lpsp
            out.objective += goal.dump_kwh * total.dump_kwh
    return scores
