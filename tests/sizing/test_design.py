from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mgcore import InputError
from mgcore.site import checks, search
from mgcore.site.case import CYCLING, FOLLOWING
from mgcore.site.cash_flow import cash_flow, payback

LOSSLESS = {"battery": {"round_trip": 1}, "converter": {"efficiency": 1}}


def test_the_search_finds_the_design_worked_by_hand(square_day):
    # 120 kWh a night is 80 % of 150 kWh, and takes 10 kW beyond the load by day.
    case = square_day(diesel={"include": False}, limits={"max_lpsp": 0}, **LOSSLESS)
    assert search.recommend(case, search.SIDE, 0).sizes == pytest.approx([20, 0, 150, 0, 10], 2e-3)


def test_whole_units_match_a_full_enumeration(analyse):
    units = {"pv": 15, "wind": 10, "battery": 40, "diesel": 6, "converter": 10}
    analysis = analyse(**{p: {"unit_size": u, "max": 5 * u} for p, u in units.items()})
    grid = np.array(list(product(range(6), repeat=5))) * list(units.values())
    best = {rule: analysis.case.problem(rule)(grid).min() for rule in (FOLLOWING, CYCLING)}
    assert analysis.design["npc"] == pytest.approx(min(best.values()))
    assert analysis.design.dispatch == min(best, key=best.get)


def test_existing_equipment_is_kept_and_costs_no_capital(analyse):
    analysis = analyse(diesel={"existing": 25, "max": 25}, pv={"existing": 7, "unit_size": 4})
    assert analysis.design.size("diesel") == 25
    assert (analysis.design.size("pv") - 7) % 4 == 0
    capital = analysis.breakdown["capital"]
    assert (capital["diesel"], capital["pv"]) == (0, 1100 * (analysis.design.size("pv") - 7))
    assert not analysis.on_bounds


def test_a_fixed_design_is_priced_as_given(analyse):
    sizes = {"pv": 33.333, "wind": 0, "battery": 80, "diesel": 21, "converter": 12}
    analysis = analyse(**{part: {"min": size, "max": size} for part, size in sizes.items()})
    assert analysis.design.sizes.tolist() == list(sizes.values())


def test_a_tiny_load_gets_no_toy_generator(analyse):
    design = analyse(load={"daily_kwh": 1}).design
    assert design["feasible"]
    assert all(design.size(part) == 0 or design.size(part) >= 1 for part in ("wind", "diesel"))


def test_an_answer_on_a_bound_is_flagged(analyse):
    analysis = analyse(pv={"max": 5}, diesel={"min": 40})
    assert analysis.on_bounds == {"pv": "max", "diesel": "min"}
    assert "PV size, 5 kW, lies on its upper bound" in analysis.warnings[0]


def test_bounds_that_hold_no_whole_unit_are_refused(analyse):
    with pytest.raises(InputError, match="no whole number of units"):
        analyse(wind={"min": 11, "max": 19, "unit_size": 10})


def test_the_nearest_design_puts_reliability_first(square_day):
    # With no battery, the nights need diesel: half of the energy at best is renewable.
    limits = {"max_lpsp": 0, "min_renewable_fraction": 0.9}
    design = search.recommend(square_day(battery={"include": False}, limits=limits), search.SIDE, 0)
    assert (design["feasible"], design["lpsp"]) == (False, 0)
    assert design["renewable_fraction"] == pytest.approx(0.5, abs=0.005)
    assert design.sizes == pytest.approx([10, 0, 0, 10, 0], abs=0.01)


def test_diesel_only_by_hand(square_day):
    _, design = search.diesel_only(
        square_day(diesel={"include": False}, limits={"max_lpsp": 0.105})
    )
    assert design.size("diesel") in (8.95, 8.96)
    assert design["fuel_l"] == pytest.approx(8760 * design.size("diesel") * (0.08145 + 0.246))


@given(
    years=st.integers(1, 40),
    rate=st.floats(-0.05, 0.3),
    escalation=st.floats(-0.1, 0.1),
    life=st.sampled_from([0.5, 5, 7.3, 20, 60]),
    sizes=st.tuples(*[st.sampled_from([0, 4, 25, 90])] * 4),
)
def test_the_cash_flow_adds_up_to_the_npc(square_day, years, rate, escalation, life, sizes):
    case = square_day(
        project={"years": years, "discount_rate": rate},
        pv={"life_years": life, "existing": 3, "replacement": 700},
        diesel={"fuel_escalation": escalation, "life_hours": 3000},
    )
    design = case.evaluate(np.array([3 + sizes[0], 0, *sizes[1:]], float), CYCLING)
    flow = cash_flow(case, design)
    assert flow["present_value"].sum() == pytest.approx(design["npc"], rel=1e-9)
    assert flow.loc[:, "capital":"salvage"].sum(axis=1).to_numpy() == pytest.approx(flow["total"])
    assert list(flow.index) == list(range(years + 1))


@pytest.mark.parametrize(
    ("own", "years"),
    [([250, 0, 0, 0], 2.5), ([0, 0, 0, 0], 0), ([50, 0, 200, 0], 2.5), ([400, 0, 0, 0], None)],
)
def test_payback_is_the_last_crossing(own, years):
    flows = [pd.DataFrame({"total": cost, "salvage": 0}) for cost in (own, [0, 100, 100, 100])]
    assert payback(*flows) == years


@pytest.mark.parametrize(("capacity", "depth"), [(150, 0.8), (300, 0.4)])
def test_battery_life_by_hand(square_day, capacity, depth):
    battery = {"round_trip": 1, "life_cycles": 1460, "wear_exponent": 2}
    case = square_day(battery=battery, converter={"efficiency": 1})
    design = case.evaluate(np.array([20.0, 0, capacity, 0, 10]), FOLLOWING)
    cycles = checks.battery_cycles(case.problem(FOLLOWING).hourly(design.sizes), 0.2)
    found = checks.battery_life(case, design, cycles)
    assert found["assumed_years"] == pytest.approx(4 * 0.8 / depth)
    assert found["rainflow_cycling_years"] == pytest.approx(4 * (0.8 / depth) ** 2)
    assert found["rainflow_years"] == pytest.approx(min(4 * (0.8 / depth) ** 2, 15))
