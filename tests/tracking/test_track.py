import numpy as np
import pytest

from aosl.astro.timescales import DAY_S
from aosl.errors import InputError
from aosl.tracking import track
from aosl.tracking.track import track_samples
from tests.astro.scenes import (
    at,
    circle,
    design,
    link,
    look,
    scene_of,
    station,
    table,
    tle_elements,
)

START_S = at("2020-09-19T00:00")
AREA = circle(radius_km=500)
TARGETS = [station(name="Z"), station(-30, name="A"), AREA, link()]
FIELDS = ["azimuth_deg", "azimuth_unwrapped_deg", "has_access", "range_km"]


@pytest.fixture(scope="module")
def scene():
    return scene_of(START_S, START_S + DAY_S, [tle_elements(), design(START_S)], TARGETS)


def chunk(*windows):
    satellite, target, aos_s, los_s = np.array(windows, float).reshape(-1, 4).T
    times = {"aos": START_S + aos_s, "los": START_S + los_s}
    return {"satellite": satellite.astype(int), "target": target.astype(int), **times}


def samples(scene, chunks, step_s, whole_span=False, **keys):
    parts = list(
        track_samples(scene, chunks, step_s=step_s, whole_span=whole_span, fields=FIELDS, **keys)
    )
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def rows(columns):
    since_s = np.round(columns["time"] - START_S, 3)
    return list(zip(since_s, columns["satellite"], columns["target"], strict=True))


@pytest.mark.parametrize("slab_rows", [3, 50, 100000])
@pytest.mark.parametrize("whole_span", [False, True])
def test_rows_are_those_of_a_plain_loop_however_they_are_sliced(monkeypatch, slab_rows, whole_span):
    monkeypatch.setattr(track, "_SLAB_ROWS", slab_rows)
    scene = scene_of(START_S, START_S + 600, [tle_elements(), design(START_S)], TARGETS)
    windows = [(1, 0, 0, 600), (0, 2, 5, 90), (0, 0, 19.999, 200)]
    windows += [(0, 1, 20, 60.001), (0, 3, 150, 333), (0, 0, 400.001, 459.999)]
    pairs = [(0, 1), (0, 3), (0, 0), (1, 1), (1, 0)]  # By name.
    every = [(t, *pair) for t in range(0, 601, 20) for pair in pairs]
    access = [any(w[:2] == row[1:] and w[2] <= row[0] <= w[3] for w in windows) for row in every]

    found = samples(scene, [chunk(*windows[:3]), chunk(), chunk(*windows[3:])], 20, whole_span)

    assert rows(found) == [row for row, has in zip(every, access, strict=True) if has or whole_span]
    assert list(found["has_access"]) == [has for has in access if has or whole_span]
    for pair in pairs:
        own = (found["satellite"] == pair[0]) & (found["target"] == pair[1])
        expected = look(scene, *pair, found["time"][own], ["range_km"])
        assert np.array_equal(found["range_km"][own], expected["range_km"])


def test_a_tenth_of_a_second_does_not_drift(scene):
    found = samples(scene, [chunk((0, 0, 86399.65, 86400))], 0.1)
    assert [row[0] for row in rows(found)] == [86399.7, 86399.8, 86399.9, 86400]


def test_a_pass_between_two_steps_gets_one_row_at_its_peak(scene):
    windows = chunk((0, 0, 70, 100), (0, 3, 80, 90))
    windows["max_elevation_time"] = START_S + np.array([88.5, np.nan])
    assert rows(samples(scene, [windows], 60)) == [(85, 0, 3), (88.5, 0, 0)]


def test_no_windows_give_one_empty_chunk_with_every_field(scene):
    found = samples(scene, [chunk()], 1)
    assert {name: len(column) for name, column in found.items()} == dict.fromkeys(
        ["time", "satellite", "target", *FIELDS], 0
    )


def test_rows_come_before_later_windows_are_asked_for(scene):
    def chunks():
        yield chunk((0, 0, 0, 50), (0, 1, 100, 150))
        raise AssertionError("asked too soon")

    first = next(track_samples(scene, chunks(), step_s=10, whole_span=False, fields=FIELDS))
    assert len(first["time"]) == 6


@pytest.mark.parametrize("step_s", [20, 600, 7200])
@pytest.mark.parametrize("pair", [(0, 0), (1, 1)])
def test_unwrapped_azimuth_follows_the_true_path_at_any_step(scene, monkeypatch, step_s, pair):
    monkeypatch.setattr(track, "_SLAB_ROWS", 500 if step_s == 20 else 5)
    dense_s = START_S + np.arange(0, 28801, 1.0)
    expected_deg = np.unwrap(
        look(scene, *pair, dense_s, ["azimuth_deg"])["azimuth_deg"], period=360
    )

    found = samples(scene, [chunk((*pair, 0, 28800))], step_s)

    assert expected_deg.min() < 0 or expected_deg.max() > 360
    assert found["azimuth_unwrapped_deg"] == pytest.approx(expected_deg[::step_s])


def test_each_pass_starts_unwrapped_within_one_turn(scene):
    found = samples(scene, [chunk((0, 0, 0, 30000), (0, 0, 30060, 30120))], 60)
    turns = (found["azimuth_unwrapped_deg"] - found["azimuth_deg"]) / 360
    assert turns[-3] != 0
    assert turns[0] == turns[-2] == 0


def test_the_whole_span_leaves_out_times_without_data():
    knots_s = START_S + np.arange(100, 301, 20.0)
    segment = scene_of(START_S, START_S + 600, [design(START_S)]).orbits[0].segments[0]
    scene = scene_of(
        START_S, START_S + 600, [table(knots_s, *segment.states(knots_s))], [station()]
    )
    assert [row[0] for row in rows(samples(scene, [chunk()], 50, True))] == [
        100,
        150,
        200,
        250,
        300,
    ]


@pytest.mark.parametrize("whole_span", [False, True])
def test_too_many_rows_are_refused(scene, whole_span):
    with pytest.raises(InputError, match="limit is 1,000"):
        samples(scene, [chunk((0, 0, 0, 1000))], 1, whole_span, max_rows=1000)
