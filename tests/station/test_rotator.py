"""The rotator's path, held against a search of every way to follow a pass, and its key."""

import numpy as np
import pytest

from aosl.model.rotator import Travel
from aosl.tracking.rotator import choose_path
from tests.cli.running import aosl
from tests.station.helpers import lines, write_config

TIME_S = np.arange(601.0)
TRAVELS = [
    Travel(),
    Travel(-180, 180),
    Travel(0, 450),
    Travel(0, 360, 0, 180),
    Travel(0, 180, 0, 180),
    Travel(-60, 80, 5, 70),
]


def sweep(first_deg, last_deg, peak_deg=40):
    def angles_deg(time_s):
        azimuth_deg = first_deg + (last_deg - first_deg) * time_s / 600
        return azimuth_deg % 360, peak_deg * np.sin(np.pi * time_s / 600)

    return angles_deg


def positions_deg(angles_deg, travel, speed_deg_s=6, leaving=None):
    path = choose_path(angles_deg, 0, 600, travel, speed_deg_s, leaving)
    return path.position_deg(TIME_S, *angles_deg(TIME_S))


def error_deg(position_deg, true_deg):
    """By the spherical law of cosines, which holds for a flipped position as it stands."""
    (az, el), (true_az, true_el) = np.radians(position_deg), np.radians(true_deg)
    cosine = np.sin(el) * np.sin(true_el) + np.cos(el) * np.cos(true_el) * np.cos(az - true_az)
    return np.degrees(np.arccos(np.minimum(cosine, 1)))


@pytest.mark.parametrize(
    ("first_deg", "last_deg", "travel", "start"),
    [
        (20, 80, Travel(-180, 450, 0, 180), (20, 0)),
        (300, 420, Travel(0, 450), (300, 0)),
        (60, -60, Travel(0, 450), (420, 0)),
        (300, 420, Travel(-180, 180), (-60, 0)),
        (300, 460, Travel(0, 450, 0, 180), (120, 180)),
    ],
)
def test_a_turn_or_else_a_flip_avoids_the_stop(first_deg, last_deg, travel, start):
    position_deg = positions_deg(sweep(first_deg, last_deg), travel)
    assert position_deg[:, 0] == pytest.approx(start)
    assert position_deg[0, -1] - start[0] == pytest.approx(last_deg - first_deg)


def test_it_waits_at_the_stop_if_that_takes_less_time_than_unwinding():
    barely = positions_deg(sweep(355, 475), Travel())[0]  # North comes after 25 s; a turn takes 60.
    assert (barely[:26] == 0).all()
    assert np.diff(barely).min() >= 0
    halfway = positions_deg(sweep(300, 420), Travel())[0]
    assert np.flatnonzero(np.diff(halfway) < 0) == pytest.approx([300], abs=1)
    slow = positions_deg(sweep(300, 420), Travel(), speed_deg_s=1)[0]
    assert np.diff(slow).min() >= 0


def test_a_path_goes_on_from_where_the_antenna_is():
    assert positions_deg(sweep(20, 80), Travel(0, 450), leaving=(380, 0))[0, -1] == 440


@pytest.mark.parametrize("travel", TRAVELS, ids=str)
def test_no_path_leaves_the_travel_or_slews_where_one_way_fits_whole(travel):
    rng = np.random.default_rng(1)
    for _ in range(25):
        first_deg, swing_deg = rng.uniform(0, 360), rng.uniform(-260, 260)
        angles_deg = sweep(first_deg, first_deg + swing_deg, rng.uniform(5, 89))
        azimuth_deg, elevation_deg = position_deg = positions_deg(angles_deg, travel)
        assert travel[0] <= azimuth_deg.min() <= azimuth_deg.max() <= travel[1]
        assert travel[2] <= elevation_deg.min() <= elevation_deg.max() <= travel[3]
        low_deg, high_deg = sorted([first_deg, first_deg + swing_deg])
        offsets_deg = range(-1080, 1081, 180 if travel.max_elevation_deg == 180 else 360)
        if any(travel[0] <= low_deg + by and high_deg + by <= travel[1] for by in offsets_deg):
            assert np.abs(np.diff(position_deg)).max() < 1
            if travel.min_elevation_deg == 0:
                assert error_deg(position_deg, angles_deg(TIME_S)).max() < 1e-5


def test_a_rotator_without_elevation_still_avoids_its_stop():
    azimuth_deg, elevation_deg = positions_deg(sweep(60, -60), Travel(0, 450, 0, 0))
    assert azimuth_deg == pytest.approx(np.linspace(420, 300, 601))
    assert not elevation_deg.any()


def test_track_gives_one_path_at_any_step_and_none_outside_the_passes(tmp_path):
    rotator = {"min_azimuth_deg": 0, "max_azimuth_deg": 360, "max_elevation_deg": 180}
    config = write_config(tmp_path, {"rotator": rotator})
    names = "rotator_azimuth_deg", "rotator_elevation_deg", "azimuth_deg", "elevation_deg"

    def track(*flags):
        rows = lines("track", config, "--columns", "+" + ",".join(names), "-f", "jsonl", *flags)
        return {(row["time"], row["satellite"]): [row[name] for name in names] for row in rows}

    fine = track()
    columns = np.transpose(list(fine.values()))
    assert error_deg(columns[:2], columns[2:]).max() < 1e-4
    assert (columns[1] > 90).any()
    for key, row in track("--all", "--step", "90s").items():
        assert row[:2] == fine.get(key, [None, None])[:2]


@pytest.mark.parametrize(
    ("rotator", "said"),
    [
        ("127.0.0.1:4533", "takes keys and values"),
        ({"max_az": 450}, "did you mean max_azimuth_deg"),
        ({"min_azimuth_deg": -180}, "max_azimuth_deg is missing"),
        ({"min_azimuth_deg": 300, "max_azimuth_deg": 80}, "-60 to 80"),
        ({"min_elevation_deg": 50, "max_elevation_deg": 40}, "lesser elevation first"),
        ({"speed_deg_s": 0}, "speed_deg_s"),
        ({"park_deg": [0, 120]}, "outside the rotator's travel"),
        ({"park_deg": 180}, "[azimuth, elevation]"),
    ],
)
def test_a_bad_rotator_is_refused_with_its_place(tmp_path, rotator, said):
    outcome = aosl("check", write_config(tmp_path, {"rotator": rotator}))
    assert outcome.code == 2
    assert "station.yaml:1" in outcome.err
    assert said in outcome.err


def test_a_column_called_rotator_is_not_the_key(tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon,rotator\nHome,48,11,G-5500\n")
    outcome = aosl("predict", write_config(tmp_path), "--stations", tmp_path / "sites.csv")
    assert (outcome.code, outcome.err) == (0, "")


def test_a_rotator_is_not_listed_among_the_conditions(tmp_path):
    outcome = aosl("predict", write_config(tmp_path, {"rotator": {"speed_deg_s": 3}}))
    assert "Home" in outcome.out
    assert "rotator" not in outcome.out


def overhead(peak_deg, heading_deg):
    """A satellite that flies level at 420 km and 7.2 km/s over flat ground, and peaks at 300 s."""

    def angles_deg(time_s):
        along_km, aside_km = 7.2 * (time_s - 300), 420 / np.tan(np.radians(peak_deg))
        azimuth_deg = heading_deg + np.degrees(np.arctan2(aside_km, along_km))
        return azimuth_deg % 360, np.degrees(np.arctan2(420, np.hypot(along_km, aside_km)))

    return angles_deg


def worst_error_deg(orders_deg, true_deg, speed_deg_s):
    """Drive each axis toward the order of each second, as fast as it can go."""
    reached_deg = [orders_deg[:, 0]]
    for order_deg in orders_deg.T[1:]:
        reached_deg.append(
            reached_deg[-1] + (order_deg - reached_deg[-1]).clip(-speed_deg_s, speed_deg_s)
        )
    return error_deg(np.transpose(reached_deg), true_deg).max()


@pytest.mark.parametrize("heading_deg", range(0, 360, 45))
def test_a_slow_mount_goes_over_the_top_where_it_could_not_turn_in_time(heading_deg):
    """Over the top it passes the zenith, so the error cannot be below 90 - 84 degrees."""
    angles_deg, travel = overhead(84, heading_deg), Travel(0, 450, 0, 180)
    true_deg = np.array(angles_deg(TIME_S))
    chasing_deg = np.array([np.unwrap(true_deg[0], period=360), true_deg[1]])
    assert worst_error_deg(chasing_deg, true_deg, 2) > 20
    orders_deg = positions_deg(angles_deg, travel, 2)
    assert worst_error_deg(orders_deg, true_deg, 2) < 6.1
    assert error_deg(orders_deg, true_deg)[np.r_[:100, 500:600]].max() < 1


@pytest.mark.parametrize("travel", TRAVELS[:5], ids=str)
def test_near_the_zenith_knowing_the_speed_never_makes_the_error_worse(travel):
    rng = np.random.default_rng(2)
    for _ in range(12):
        angles_deg, speed_deg_s = (
            overhead(rng.uniform(70, 89.9), rng.uniform(0, 360)),
            rng.uniform(1.2, 6),
        )
        true_deg, orders_deg = (
            np.array(angles_deg(TIME_S)),
            positions_deg(angles_deg, travel, speed_deg_s),
        )
        assert all(travel.nearest(each) == each for each in map(tuple, orders_deg.T))
        blind_deg = worst_error_deg(positions_deg(angles_deg, travel, None), true_deg, speed_deg_s)
        assert worst_error_deg(orders_deg, true_deg, speed_deg_s) < blind_deg + 0.5
