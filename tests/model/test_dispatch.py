import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.plain_loop import plain_totals
from mgcore import InputError
from mgcore.model.dispatch import FLOWS
from mgcore.model.system import Battery, Generator, System


def sizes(pv=0.0, wind=0.0, battery=0.0, diesel=0.0, biomass=0.0, converter=0.0):
    return np.array([pv, wind, battery, diesel, biomass, converter], dtype=float)


def lossless(**options):
    return Battery(**{"soc_min": 0, "charge_efficiency": 1, "discharge_efficiency": 1} | options)


def test_round_trip_split_evenly():
    battery = Battery(soc_min=0, charge_efficiency=0.9, discharge_efficiency=0.9)
    trace = System([0, 20], pv=[10, 0], battery=battery).trace(sizes(pv=1, battery=100))
    assert trace["stored_kwh"].tolist() == pytest.approx([9, 0])
    assert trace["discharge"][1] == pytest.approx(8.1)


def test_minimum_load_dumps_the_surplus():
    generator = Generator(min_load=0.3, fuel_intercept=0.08, fuel_slope=0.24)
    hour = System([1], generator=generator).trace(sizes(diesel=10)).iloc[0]
    assert hour[["diesel", "dump", "fuel_l"]].tolist() == pytest.approx([3, 2, 1.52])


def test_four_hours_worked_out():
    system = System(
        [2, 2, 6, 10],
        pv=[6, 20, 0, 0],
        battery=Battery(soc_initial=0.5, charge_efficiency=0.95, discharge_efficiency=1 / 1.05),
        generator=Generator(fuel_intercept=0.08, fuel_slope=0.24),
    )
    trace = system.trace(sizes(pv=1, battery=10, diesel=4))
    assert trace["stored_kwh"].tolist() == pytest.approx([8.8, 10, 3.7, 2])
    totals = trace[["dump", "unmet", "fuel_l"]].sum().tolist()
    assert totals == pytest.approx([16.736842, 4.380952, 1.28])


def test_the_starting_charge_is_not_free():
    design = sizes(battery=10)[None]
    assert System([1] * 24).simulate(design)["discharge_kwh"] == 0
    full = System([1] * 24, battery=lossless(soc_initial=1)).simulate(design)
    assert full["discharge_kwh"] == full["drawdown_kwh"] == 10


@pytest.mark.parametrize(
    ("options", "diesel", "stored", "unmet"),
    [
        ({}, 2, 0, 0),  # 3 from the battery, 2 from the generator
        ({"min_load": 1}, 10, 8, 0),
        ({"min_load": 1, "charges_battery": False}, 10, 3, 0),
        ({"min_load": 1, "output_ratio": 0.9}, 9, 7, 0),
        ({"cycle_charging": True}, 8, 6, 0),  # the load, and the battery's power limit
        ({"before_battery": True}, 5, 3, 0),
        ({"start_threshold": 0.3}, 0, 0, 2),
    ],
)
def test_generator_options(options, diesel, stored, unmet):
    battery = lossless(soc_initial=0.3, charge_rate=0.3 if "cycle_charging" in options else 1)
    system = System([5], battery=battery, generator=Generator(**options))
    hour = system.trace(sizes(battery=10, diesel=10)).iloc[0]
    assert hour[["diesel", "stored_kwh", "unmet"]].tolist() == pytest.approx(
        [diesel, stored, unmet]
    )


def test_biomass_runs_before_diesel_and_the_converter_caps_the_battery():
    battery = lossless(soc_initial=1)
    system = System([10], battery=battery, biomass_kw_per_unit=0.5, converter_limits_battery=True)
    hour = system.trace(sizes(battery=50, diesel=10, biomass=6, converter=2)).iloc[0]
    assert hour[["discharge", "biomass", "diesel"]].tolist() == [2, 3, 5]


def test_self_discharge_stops_at_the_floor():
    battery = lossless(soc_min=0.2, soc_initial=1, self_discharge=0.5)
    trace = System([1] * 4, pv=1, battery=battery).trace(sizes(pv=1, battery=10))
    assert trace["stored_kwh"].tolist() == pytest.approx([5, 2.5, 2, 2])


def test_idle_fuel_is_charged_in_every_hour():
    generator = Generator(fuel_intercept=0.1, fuel_slope=0.25, idle_fuel_all_year=True)
    total = System([4, 0, 0], generator=generator).simulate(sizes(diesel=10)[None])
    assert total["fuel_l"] == pytest.approx(3 * 1 + 1)
    assert total["diesel_hours"] == 1


@st.composite
def cases(draw):
    """A random system of 200 hours with random options, and 40 designs, some sizes zero."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    low, start, high = np.sort(rng.random(3))
    battery = Battery(
        soc_min=low,
        soc_initial=start,
        soc_max=high,
        charge_efficiency=rng.uniform(0.7, 1),
        discharge_efficiency=rng.uniform(0.7, 1),
        charge_rate=rng.uniform(0.05, 1),
        discharge_rate=rng.uniform(0.05, 1),
        self_discharge=rng.choice([0, 0.01]),
    )
    switches = ("cycle_charging", "charges_battery", "before_battery", "idle_fuel_all_year")
    generator = Generator(
        min_load=rng.choice([0, 0.3, 1]),
        start_threshold=rng.choice([0, 0.3]),
        output_ratio=rng.choice([0.97, 1]),
        **{name: rng.random() < 0.5 for name in switches},
    )
    system = System(
        rng.uniform(0, 20, 200),
        *np.maximum(rng.uniform(-0.5, 1, (2, 200)), 0),
        battery=battery,
        generator=generator,
        biomass_kw_per_unit=rng.choice([0, 0.2]),
        converter_limits_battery=rng.random() < 0.5,
    )
    return system, rng.uniform(0, [30, 30, 90, 20, 20, 10], (40, 6)) * (rng.random((40, 6)) > 0.2)


@given(cases())
def test_energy_balances_and_limits_hold_in_every_hour(case):
    system, designs = case
    battery = system.battery
    for design in designs[:3]:
        trace, capacity = system.trace(design), design[2]
        supply = trace[["pv", "wind", "diesel", "biomass", "discharge", "unmet"]].sum(axis=1)
        use = trace[["load", "charge", "dump"]].sum(axis=1)
        np.testing.assert_allclose(supply, use, atol=2e-9)
        assert (trace >= 0).all(axis=None)
        assert (trace["charge"] * trace["discharge"] == 0).all()
        floor, top = capacity * battery.soc_min, capacity * battery.soc_max
        assert trace["stored_kwh"].between(floor - 1e-9, top + 1e-9).all()
        before = trace["stored_kwh"].shift(fill_value=capacity * battery.soc_initial)
        after = np.maximum(before * (1 - battery.self_discharge), floor)
        after += trace["charge"] * battery.charge_efficiency
        after -= trace["discharge"] / battery.discharge_efficiency
        np.testing.assert_allclose(trace["stored_kwh"], after, atol=1e-9)


@given(cases())
def test_the_trace_adds_up_to_the_totals(case):
    system, designs = case
    total, trace = system.simulate(designs)[17], system.trace(designs[17])
    for flow in ("pv", "wind", "diesel", "biomass", "charge", "discharge", "dump", "unmet"):
        assert trace[flow].sum() == pytest.approx(total[f"{flow}_kwh"], rel=1e-12)
    assert trace["fuel_l"].sum() == pytest.approx(total["fuel_l"], rel=1e-12)
    assert (trace["unmet"] > 0).sum() == total["unmet_hours"]


@given(cases(), st.permutations(range(40)), st.integers(1, 40))
def test_a_result_does_not_depend_on_its_place_in_the_batch(case, order, count):
    system, designs = case
    chosen = order[:count]
    assert system.simulate(designs[chosen]).tobytes() == system.simulate(designs)[chosen].tobytes()


@given(cases())
def test_it_agrees_with_a_plain_loop(case):
    system, designs = case
    expected = [plain_totals(design, system.series, system.rules) for design in designs]
    found = system.simulate(designs)[list(FLOWS)].tolist()
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-8)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Battery(soc_min=0.9, soc_max=0.8), "soc_max"),
        (lambda: Battery(soc_initial=0.1), "soc_initial"),
        (lambda: Battery(charge_efficiency=95), "charge_efficiency .* at most 1, not 95"),
        (lambda: Battery(discharge_efficiency=0), "above 0"),
        (lambda: Generator(min_load=float("nan")), "min_load"),
        (lambda: Generator(fuel_slope="0.2"), "fuel_slope"),
        (lambda: System([1, -2]), "load is -2.0 in hour 1"),
        (lambda: System([1, 2], pv=[np.nan, 1]), "pv is nan in hour 0"),
        (lambda: System([1, 2], wind=[1, 2, 3]), "each of 2 hours"),
        (lambda: System([0, 0]), "nothing to supply"),
    ],
)
def test_impossible_parameters_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
