"""The three model families: each turns a paper's parameters and year into a system and costs."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mgcore.costs.cetinbas import cetinbas_costs
from mgcore.costs.diab import diab_costs
from mgcore.costs.kharrich import kharrich_costs
from mgcore.costs.standard import Prices
from mgcore.costs.table import CostModel
from mgcore.model import curves
from mgcore.model.system import Battery, Generator, System

Parameters = Mapping[str, Any]


def kharrich(paper: Parameters, year: pd.DataFrame) -> tuple[System, CostModel]:
    """Aswan, Dakhla and Kharga: PV and wind by area, with the air's density hour by hour."""
    pv = _pv(paper, year, derating=paper["pv"]["efficiency"])
    density = curves.air_density(year["pressure"].to_numpy(), year["temp_air"].to_numpy())
    turbine = paper["wind"]
    rated_kw = 0.5 * density * turbine["power_coefficient"] * turbine["curve"]["rated"] ** 3 / 1000
    wind = rated_kw * _wind(paper, year)

    converter = paper["converter"]
    rating, per = {
        "pv_peak": (pv.max(), "pv"),
        "load_peak": (year["load"].max(), None),
    }.get(converter["kw"], (converter["kw"], None))
    system = _system(paper, year, pv * converter["efficiency"], wind * converter["efficiency"])
    return system, kharrich_costs(paper["costs"], rating, per)


def diab(paper: Parameters, year: pd.DataFrame) -> tuple[System, CostModel]:
    """Abu-Monqar: wind at hub height on the load's side of the converter, PV behind it."""
    pv = _pv(paper, year, derating=paper["pv"]["derating"]) * paper["converter"]["efficiency"]
    costs = diab_costs(**_with_prices(paper["costs"]), converter_kw=year["load"].max())
    return _system(paper, year, pv, _wind(paper, year)), costs


def cetinbas(paper: Parameters, year: pd.DataFrame) -> tuple[System, CostModel]:
    """Ankara: PV and wind each behind a converter with an efficiency curve, sized to its peak."""
    converter = paper["converter"]
    made = {"pv": _pv(paper, year, derating=paper["pv"]["derating"]), "wind": _wind(paper, year)}
    ratings = {part: power.max() * converter["margin"] for part, power in made.items()}
    curve = converter["efficiency_10"], converter["efficiency_100"]
    pv, wind = (curves.converter_output(made[part], ratings[part], *curve) for part in made)
    ratings["battery"] = paper["battery"]["discharge_rate"] * converter["margin"]
    costs = cetinbas_costs(**_with_prices(paper["costs"]), converter_kw=ratings)
    return _system(paper, year, pv, wind), costs


MODELS: dict[str, Callable[[Parameters, pd.DataFrame], tuple[System, CostModel]]] = {
    model.__name__: model for model in (kharrich, diab, cetinbas)
}


def _pv(paper: Parameters, year: pd.DataFrame, derating: float) -> np.ndarray:
    return curves.pv_per_kw(
        year["ghi"].to_numpy(),
        year["temp_air"].to_numpy(),
        derating=derating,
        temperature_coefficient=paper["pv"]["temperature_coefficient"],
        heating=paper["pv"]["heating"],
    )


def _wind(paper: Parameters, year: pd.DataFrame) -> np.ndarray:
    """Output per rated kW. A paper that names no hub height uses the wind at 10 m."""
    turbine = paper["wind"]
    speed = curves.hub_speed(
        year["wind_speed"].to_numpy(),
        year.attrs.get("wind_height", 10.0),
        turbine.get("hub_height", 10.0),
        turbine.get("shear", 1 / 7),
    )
    return curves.wind_per_kw(speed, **turbine["curve"])


def _system(paper: Parameters, year: pd.DataFrame, pv: np.ndarray, wind: np.ndarray) -> System:
    return System(
        year["load"].to_numpy(),
        pv,
        wind,
        battery=Battery(**paper["battery"]),
        generator=Generator(**paper["generator"]),
        biomass_kw_per_unit=paper.get("biomass", {}).get("kw_per_unit", 0.0),
    )


def _with_prices(costs: Parameters) -> dict[str, Any]:
    return {**costs, "prices": {part: Prices(**price) for part, price in costs["prices"].items()}}
