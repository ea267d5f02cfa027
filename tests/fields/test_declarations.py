"""What mypy cannot check of a field's declaration. Each test takes in any new field by itself."""

import numpy as np
import pytest

import aosl
from aosl.commands.coverage import CoverageCommand
from aosl.commands.predict import PredictCommand
from aosl.commands.schedule import ScheduleCommand
from aosl.commands.summary import SummaryCommand
from aosl.commands.track import TrackCommand
from aosl.engine.contacts import JOINS, MEASURES, join_parts
from aosl.engine.filters import FILTERS
from aosl.engine.remeasure import measure_intervals
from aosl.fields.field import Extreme
from aosl.fields.windows import WINDOW_FIELDS
from aosl.model.targets import DataRate, HorizonDirection
from tests.astro.scenes import pointing, station
from tests.cli.running import FLEET, ROOT, START
from tests.engine.cases import elements, partition_for, windows_of

LAYOUTS = {
    "predict": (PredictCommand.layout, {}),
    "track": (TrackCommand.layout, {"step": "60s", "all": True}),
    "schedule": (ScheduleCommand(explain=True).layout, {"explain": True}),
    "summary": (SummaryCommand.layout, {}),
    "coverage": (CoverageCommand(spacing=None).layout, {"spacing": 300}),
    "coverage --cells": (
        CoverageCommand(spacing=None, cells=True).layout,
        {"cells": True, "spacing": 300},
    ),
}
EVERYTHING = {
    "orbits": FLEET,
    "start": START,
    "duration": "12h",
    "sensors": {"*": {"swath_km": 2000}},
    "standard_magnitudes": {"*": 4},
    "stations": [
        {
            "name": "A",
            "lat_deg": 50,
            "lon_deg": 0,
            "downlink_hz": 1e8,
            "uplink_hz": 2e8,
            "mode": "FM",
            "cost_per_pass": 1,
            "data_rate_mbps": 100,
        },
        {"name": "From where the Earth is in the way", "body": "moon", "lat_deg": 0, "lon_deg": 0},
    ],
    "pointings": [{"station": "A", "azimuth_deg": 0, "elevation_deg": 60, "radius_deg": 40}],
    "circles": [{"lat_deg": 50, "lon_deg": 0, "radius_km": 500}],
}
MANUAL = "".join(
    (ROOT / "docs" / name).read_text("utf-8") for name in ("reports.md", "tracking.md")
)
each_command = pytest.mark.parametrize("command", LAYOUTS)


@each_command
def test_every_field_on_offer_gets_values(command):
    layout, arguments = LAYOUTS[command]
    config = EVERYTHING
    if command == "schedule":
        config = config | {
            "schedule": {"booked": aosl.schedule(config, targets="A", exclude="*GEO")[:1]}
        }
    result = getattr(aosl, command.split()[0])(config, columns=list(layout.fields), **arguments)
    assert list(result.columns) == list(layout.fields)
    # NaN and NaT differ from themselves.
    empty = [n for n, c in result.columns.items() if not any(v is not None and v == v for v in c)]
    assert empty == []


@each_command
def test_every_field_is_in_the_manual(command):
    assert [name for name in LAYOUTS[command][0].fields if f"`{name}`" not in MANUAL] == []


@each_command
def test_declarations_name_only_fields_that_exist(command):
    layout = LAYOUTS[command][0]
    flags = {field.clipped_if for field in layout.fields.values()} - {None}
    assert {*layout.spare, *flags} <= layout.fields.keys()


def test_each_filter_tests_a_field_of_windows():
    assert {one.field for one in FILTERS.values()} <= WINDOW_FIELDS.keys()


def test_what_is_taken_at_an_extreme_is_joined_as_that_extreme_is():
    extremes = {join for join in JOINS.values() if isinstance(join, Extreme)}
    assert all(JOINS[join.of] == join for join in extremes)


def test_parts_join_in_each_of_the_declared_ways(monkeypatch):
    ways = {"a": "first", "b": "last", "c": "sum", "d": Extreme("greatest", "d")}
    for name, join in (ways | {"e": Extreme("least", "d")}).items():
        monkeypatch.setitem(JOINS, name, join)
    values = np.array([10.0, 7.0, 40.0, 5.0])
    parts = dict.fromkeys("abcd", values) | {"e": np.arange(4.0)}

    wholes = join_parts(parts, order=np.array([0, 2, 3, 1]), starts=np.array([0, 3]))

    assert {name: column.tolist() for name, column in wholes.items()} == {
        "a": [10, 7],
        "b": [5, 7],
        "c": [55, 7],
        "d": [40, 7],
        "e": [3, 1],
    }


@pytest.fixture(scope="module")
def searched():
    """A scene with a station and a pointing, and its windows with every measure."""
    site = station(40, -4, data_rate_mbps=DataRate((5, 30), (100, 400)))
    field = pointing(40, -4, HorizonDirection(0, 70), radius_deg=65)
    partition = partition_for([elements(), elements(2.0, 0.01)], [site, field], hours=48)
    windows = windows_of(partition, fields=MEASURES)
    assert all(np.isfinite(windows[name]).sum() > 3 for name in MEASURES)
    return partition.scene, windows


def assert_same_measures(found, expected):
    for name in MEASURES:
        # A flat extreme's time is far less sharp than its value. Edges are rounded to 1 ms.
        np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=0.01, err_msg=name)


def test_an_interval_measures_as_the_search_measured_it(searched):
    scene, windows = searched
    assert_same_measures(measure_intervals(scene, windows, MEASURES), windows)


@pytest.mark.parametrize("fraction", [0.02, 0.5, 0.98])
def test_a_window_that_is_cut_in_two_joins_to_the_same_measures(searched, fraction):
    """This fails for a field that declares the wrong way to join, such as a sum kept as `first`."""
    scene, windows = searched
    cut_s = windows["aos"] + fraction * windows["duration_s"]
    before, after = (
        measure_intervals(scene, windows | {edge: cut_s}, MEASURES) for edge in ("los", "aos")
    )
    parts = {name: np.column_stack([before[name], after[name]]).ravel() for name in MEASURES}
    order = np.arange(2 * len(cut_s))
    assert_same_measures(join_parts(parts, order, order[::2]), windows)
