"""A microgrid without its sizes: hourly series, battery and generator."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mgcore.errors import InputError, require_range
from mgcore.model import dispatch


@dataclass(frozen=True, kw_only=True)
class Battery:
    """States of charge are fractions of capacity; efficiencies include the battery's converter.

    ``soc_initial`` defaults to the floor, so that the first charge is not free energy.
    ``charge_rate`` and ``discharge_rate`` [kW/kWh] apply at the bus. ``self_discharge`` is [1/h].
    """

    soc_min: float = 0.2
    soc_max: float = 1.0
    soc_initial: float | None = None
    charge_efficiency: float = 0.95
    discharge_efficiency: float = 0.95
    charge_rate: float = 1.0
    discharge_rate: float = 1.0
    self_discharge: float = 0.0

    def __post_init__(self) -> None:
        require_range("battery soc_min", self.soc_min, 0, 1)
        require_range("battery soc_max", self.soc_max, self.soc_min, 1, above=True)
        if self.soc_initial is not None:
            require_range("battery soc_initial", self.soc_initial, self.soc_min, self.soc_max)
        for name in ("charge_efficiency", "discharge_efficiency"):
            require_range(f"battery {name}", getattr(self, name), 0, 1, above=True)
        for name in ("charge_rate", "discharge_rate"):
            require_range(f"battery {name}", getattr(self, name), above=True)
        require_range("battery self_discharge", self.self_discharge, 0, 1)


@dataclass(frozen=True, kw_only=True)
class Generator:
    """A diesel generator that burns ``fuel_intercept`` × rating + ``fuel_slope`` × output [L/h].

    output_ratio: greatest power at the bus over the rating; the next two are fractions of that.
    min_load: least output while running; 1 means full output whenever on.
    start_threshold: it starts only for a shortfall above this.
    cycle_charging: once started, it also fills the battery as far as it can.
    charges_battery: whether output beyond the load may be stored, or is dumped.
    before_battery: it starts whenever renewables fall short, whatever the battery holds.
    idle_fuel_all_year: the intercept is charged in every hour, running or not.
    """

    fuel_intercept: float = 0.08145
    fuel_slope: float = 0.246
    output_ratio: float = 1.0
    min_load: float = 0.0
    start_threshold: float = 0.0
    cycle_charging: bool = False
    charges_battery: bool = True
    before_battery: bool = False
    idle_fuel_all_year: bool = False

    def __post_init__(self) -> None:
        for name in ("fuel_intercept", "fuel_slope"):
            require_range(f"generator {name}", getattr(self, name))
        require_range("generator output_ratio", self.output_ratio, 0, 1, above=True)
        for name in ("min_load", "start_threshold"):
            require_range(f"generator {name}", getattr(self, name), 0, 1)


class System:
    """Everything the dispatch needs except the sizes.

    ``load`` is [kW]; ``pv`` and ``wind`` are [kW at the bus per unit of size], and may be scalars.
    If ``converter_limits_battery``, the converter's size [kW] caps battery power both ways.
    """

    def __init__(
        self,
        load: ArrayLike,
        pv: ArrayLike = 0.0,
        wind: ArrayLike = 0.0,
        *,
        battery: Battery | None = None,
        generator: Generator | None = None,
        biomass_kw_per_unit: float = 0.0,
        converter_limits_battery: bool = False,
    ) -> None:
        require_range("biomass_kw_per_unit", biomass_kw_per_unit)
        self.battery, self.generator = battery or Battery(), generator or Generator()
        hours = np.size(load)
        named = {"load": load, "pv": pv, "wind": wind}
        self.series = np.column_stack([_hourly(*item, hours) for item in named.items()])
        self.yields = self.series.sum(axis=0)
        if self.load_kwh == 0:
            raise InputError("load is zero in every hour: there is nothing to supply")

        rules = asdict(self.battery) | asdict(self.generator)
        rules["biomass_kw_per_unit"] = biomass_kw_per_unit
        rules["converter_limits_battery"] = converter_limits_battery
        if self.battery.soc_initial is None:
            rules["soc_initial"] = self.battery.soc_min
        # Casting to the declared types keeps to a single compiled version of the kernel.
        declared = dispatch.Rules.__annotations__
        self.rules = dispatch.Rules(**{name: cast(rules[name]) for name, cast in declared.items()})

    @property
    def load_kwh(self) -> float:
        return float(self.yields[0])

    def simulate(self, sizes: np.ndarray) -> np.ndarray:
        """Yearly ``LEDGER`` records for ``sizes``, a float array with the ``COMPONENTS`` across."""
        return dispatch.yearly_totals(sizes, self.series, self.yields, self.rules)

    def trace(self, sizes: np.ndarray) -> pd.DataFrame:
        """Hourly powers [kW], fuel [L] and the battery's state at each hour's end, for one design.

        pv + wind + diesel + biomass + discharge + unmet = load + charge + dump in every row.
        """
        size = dict(zip(dispatch.COMPONENTS, sizes, strict=True))
        deliverable, *flows = dispatch.hourly_flows(sizes, self.series, self.rules).T
        totals = dict(zip(dispatch.FLOWS, flows, strict=True))
        named = {name[:-4]: flow for name, flow in totals.items() if name.endswith("_kwh")}
        running = totals["diesel_hours"]
        idling = size["diesel"] * (1.0 if self.generator.idle_fuel_all_year else running)
        floor = size["battery"] * self.battery.soc_min
        stored = floor + deliverable / self.battery.discharge_efficiency
        load, pv, wind = self.series.T
        columns = {"load": load, "pv": pv * size["pv"], "wind": wind * size["wind"], **named}
        columns["fuel_l"] = (
            self.generator.fuel_intercept * idling + self.generator.fuel_slope * named["diesel"]
        )
        columns["stored_kwh"] = stored
        columns["soc"] = stored / size["battery"] if size["battery"] else stored
        return pd.DataFrame(columns).rename_axis("hour")


def _hourly(name: str, values: ArrayLike, hours: int) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    if array.shape not in ((), (hours,)):
        raise InputError(f"{name} must hold one value for each of {hours} hours, not {array.shape}")
    array = np.broadcast_to(array, hours)
    bad = np.flatnonzero(~(np.isfinite(array) & (array >= 0)))
    if bad.size:
        raise InputError(f"{name} is {array[bad[0]]} in hour {bad[0]}; it must be finite and ≥ 0")
    return array
