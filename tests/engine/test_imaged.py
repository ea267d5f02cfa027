"""Side-looking sensors over areas, and the share covered, against dense sampling of points."""

from dataclasses import replace

import erfa
import numpy as np
import pytest

from aosl.engine.reasons import why_empty
from aosl.engine.run import find_windows
from aosl.engine.stats import Stats
from aosl.model.targets import Outline
from tests.astro.scenes import (
    HOUR_S,
    START_S,
    circle,
    group,
    open_hours,
    outline,
    point,
    polygon,
    station,
)
from tests.engine import reference
from tests.engine.cases import (
    beneath,
    elements,
    partition_for,
    random_elements,
    random_hours,
    search,
    seeded,
)

RADAR = {"min_off_nadir_deg": 26.0, "max_off_nadir_deg": 40.0, "look": "right"}
UNFILTERED = {"min_off_nadir_deg": None, "look": None}
POLAR = elements(14.6, 0.001, 98.0)


def keys_of(windows):
    return list(zip(windows["target"].tolist(), windows["aos"].tolist(), strict=True))


def random_sensor(rng, orbit):
    """Return limits that fall on the Earth from most of the orbit, and now and then beyond it."""
    limb_deg = np.degrees(np.arcsin((orbit.mean_motion_rev_day / 17.05) ** (2 / 3)))
    least, most = np.sort(rng.uniform(0.1, 0.9, 2) + np.array([0, 0.1])) * limb_deg
    look, least = [("left", least), ("right", least), (None, least), ("left", None)][
        rng.integers(4)
    ]
    return {"min_off_nadir_deg": least, "max_off_nadir_deg": most, "look": look}


def imaged(orbit, area, lat_deg, lon_deg, aos_s, los_s):
    """Say which points have a window between two times, by looking at each at many moments."""
    time_s = np.linspace(aos_s, los_s, 200)
    at_km = reference.itrf_km(orbit, time_s)
    right = np.cross(reference.itrf_km(orbit, time_s + 0.01) - at_km, at_km)
    ground_km, up = reference.ground_km(lat_deg, lon_deg), erfa.s2c(*np.radians([lon_deg, lat_deg]))
    distance_km, radius_km, product = (
        erfa.pm(at_km),
        erfa.pm(ground_km)[:, None],
        ground_km @ at_km.T,
    )
    range_km = np.sqrt(distance_km**2 + radius_km**2 - 2 * product)
    sine = (up @ at_km.T - erfa.pdp(up, ground_km)[:, None]) / range_km
    off_nadir_deg = np.degrees(np.arccos((distance_km**2 - product) / distance_km / range_km))
    seen = (sine > 0) & (off_nadir_deg <= (area.max_off_nadir_deg or 90))
    if area.swath_km:
        seen &= radius_km * np.arccos(product / distance_km / radius_km) <= area.swath_km / 2
    passes = off_nadir_deg >= (area.min_off_nadir_deg or 0)
    if area.look:
        passes &= (ground_km @ right.T > 0) == (area.look == "right")
    height = np.pad(np.where(seen, sine, -1), ((0, 0), (1, 1)), constant_values=-1)
    is_peak = (height[:, 1:-1] >= height[:, :-2]) & (height[:, 1:-1] >= height[:, 2:])
    return (seen & is_peak & passes).any(axis=1)


def points_in(area, lat_deg, lon_deg, radius_deg, count=12000):
    """Return those points of an even spiral about a place that are in the area."""
    k = np.arange(count) + 0.5
    sine = 1 - k / count * (1 - np.cos(np.radians(radius_deg)))
    toward = around(lat_deg, lon_deg, np.arccos(sine), k * np.pi * (3 - np.sqrt(5)))
    bare = replace(area, swath_km=0.0, max_off_nadir_deg=None)
    at_km = reference.ground_km(*toward.T)
    if area.kind == "earth_circle":
        return toward[reference.in_circle(bare, at_km)].T
    outer, *holes = (
        reference.over_polygon(replace(bare, outline=Outline(((ring,),))), at_km)
        for ring in area.outline.parts[0]
    )
    return toward[outer & ~np.any(holes, axis=0)].T


def around(lat_deg, lon_deg, angle_rad, bearing_rad):
    """Return latitudes and longitudes (n, 2) at angles and bearings from a place."""
    turn = erfa.ry(np.radians(90 - lat_deg), erfa.rz(np.radians(lon_deg), np.eye(3)))
    return np.degrees(erfa.c2s(erfa.s2c(bearing_rad, np.pi / 2 - angle_rad) @ turn)[::-1]).T


def random_area(rng, lat_deg, lon_deg, radius_deg):
    """Return a circle, or a star with a hole, within a radius of a place."""
    if rng.random() < 0.3:
        return circle(lat_deg, lon_deg, radius_km=105 * radius_deg)
    bearing_rad = (np.arange(9) + rng.uniform(0.2, 0.8, 9)) * 2 * np.pi / 9
    angle_rad = np.radians(radius_deg) * rng.uniform(0.4, 1, 9)
    rings = (around(lat_deg, lon_deg, share * angle_rad, bearing_rad) for share in (1, 0.6))
    return replace(polygon([(0, 0), (0, 1), (1, 1)]), outline=outline(*rings))


@seeded
@pytest.mark.parametrize("kind", ["low", "polar", "medium", "molniya", "synchronous"])
@pytest.mark.parametrize("limits", ["side", "swath", "angle"])
def test_windows_and_shares_are_those_of_the_areas_points(seed, kind, limits):
    rng = np.random.default_rng([seed, len(kind), len(limits)])
    orbit = POLAR if kind == "polar" else random_elements(rng, kind)
    sensor = random_sensor(rng, orbit)
    if limits != "side":
        sensor = {"swath_km": rng.uniform(300, 2500)} if limits == "swath" else sensor | UNFILTERED
    hours = 4 if kind in ("low", "polar") else 12
    places = [beneath(orbit, START_S + rng.uniform(0, hours) * HOUR_S) for _ in range(3)]
    if kind == "polar":
        places = [(90, 0), (-84, 170), (75, 180)]
    cases = [(*place, rng.choice([4, 12, 40])) for place in places]
    areas = [
        replace(random_area(rng, *case), hours=open_, **sensor)
        for case, open_ in zip(cases, [None, None, random_hours(rng, hours, 3)], strict=True)
    ]

    kept = search([orbit], areas, hours, fields=["covered_percent"])

    shares = dict(zip(keys_of(kept), kept["covered_percent"], strict=True))
    every = search([orbit], [replace(area, **UNFILTERED) for area in areas], hours)
    points = [points_in(area, *case) for area, case in zip(areas, cases, strict=True)]
    assert shares.keys() <= set(keys_of(every)) != set()
    for (number, aos_s), los_s in zip(keys_of(every), every["los"], strict=True):
        seen = imaged(orbit, areas[number], *points[number], aos_s, los_s)
        assert (number, aos_s) in shares or not seen.any()
        # Some 4,000 points give a share to about one percent.
        assert shares.get((number, aos_s), 0) == pytest.approx(100 * seen.mean(), abs=1.5)


@seeded
@pytest.mark.parametrize("kind", ["low", "polar", "medium"])
def test_a_speck_has_the_windows_of_a_point(seed, kind):
    rng = np.random.default_rng([seed, len(kind)])
    orbit = POLAR if kind == "polar" else random_elements(rng, kind)
    sensor = random_sensor(rng, orbit) | {"hours": random_hours(rng, 3, 20)}
    under = [beneath(orbit, START_S + rng.uniform(0, 3) * HOUR_S) for _ in range(100)]
    places = [around(*at, rng.uniform(0, 0.15, 1), rng.uniform(0, 7, 1))[0] for at in under]
    specks = [circle(*place, radius_km=1e-5, **sensor) for place in places]

    kept = search([orbit], specks, 3)

    every = search([orbit], [replace(speck, **UNFILTERED) for speck in specks], 3)
    as_points = search([orbit], [point(*place, **sensor) for place in places], 3)

    def meets(windows, number, aos_s, los_s):
        own = windows["target"] == number
        return (own & (windows["aos"] < los_s) & (windows["los"] > aos_s)).any()

    rows = list(zip(every["target"], every["aos"], every["los"], strict=True))
    is_kept, is_due = (np.array([meets(w, *row) for row in rows]) for w in (kept, as_points))
    assert 0 < is_due.sum() < len(rows)
    assert is_kept[is_due].all()
    # The strip errs outward, by up to 0.1% of a wide reach, and the specks crowd about its edge.
    assert (is_kept & ~is_due).mean() < 0.01


def east_of_track(*edges_km):
    """Return a ring about an equatorial pass northward: from and to so far east, and 20 km long."""
    west_deg, east_deg = NODE_DEG + np.array(edges_km) / 111.32
    return [(-0.09, west_deg), (-0.09, east_deg), (0.09, east_deg), (0.09, west_deg)]


NORTHWARD = elements(14.6, 0.0001, 86.07, anomaly_deg=-304.2 - 20)
NODE_DEG = min(
    (beneath(NORTHWARD, START_S + s) for s in range(300, 360)), key=lambda at: abs(at[0])
)[1]


@pytest.mark.parametrize(
    ("parts", "is_kept"),
    [
        ([(-500, 300)], False),  # The left side and the nadir gap.
        ([(-500, -400), (100, 200)], False),  # One part is far enough, and another on the right.
        ([(-500, 300), (450, 450.001)], True),  # A sliver, a metre wide.
        ([(-2000, 2000)], True),  # No vertex is in the strip.
        ([(-500, 300), (700, 900)], False),  # The strip runs between the two.
    ],
)
def test_one_and_the_same_part_must_pass_both_filters(parts, is_kept):
    shape = Outline(tuple(outline(east_of_track(*edges)).parts[0] for edges in parts))
    area = replace(polygon([(0, 0), (0, 1), (1, 1)]), outline=shape, **RADAR)
    found = search([NORTHWARD], [area, replace(area, **UNFILTERED)], 0.5)
    assert sorted(found["target"]) == ([0, 1] if is_kept else [1])


def test_a_share_is_null_without_an_area_or_a_reach_and_whole_when_all_is_reached():
    lake = circle(0, NODE_DEG, radius_km=30)
    wide = replace(lake, swath_km=200, min_covered_percent=100)
    narrow = replace(wide, swath_km=30, min_covered_percent=None)
    targets = [wide, narrow, replace(lake, min_covered_percent=50), station(0, NODE_DEG)]
    targets += [point(0, NODE_DEG, swath_km=200), group((0, 1), 2)]
    targets += [replace(narrow, min_covered_percent=65)]
    found = search([NORTHWARD], targets, 0.5, fields=["covered_percent"])
    whole, band, *others = found["covered_percent"][np.argsort(found["target"])]
    assert whole == 100
    assert band == pytest.approx(100 * (1 / 3 + np.sqrt(3) / 2 / np.pi), abs=0.3)
    assert np.isnan(others).tolist() == [True] * 4


def test_a_window_that_is_cut_short_is_judged_at_the_cut():
    ahead = circle(3.5, NODE_DEG + 1, radius_km=5, **RADAR)  # It will pass through the gap.
    cut = replace(ahead, hours=open_hours(0, 330 / HOUR_S))
    as_point = point(3.5, NODE_DEG + 1, hours=cut.hours, **RADAR)
    assert sorted(search([NORTHWARD], [ahead, cut, as_point], 0.5)["target"]) == [1, 2]


@pytest.mark.parametrize(
    ("east_deg", "key"), [(-4, "look"), (1, "min_off_nadir_deg"), (5.5, "min_covered_percent")]
)
def test_an_empty_report_names_the_filter(east_deg, key):
    area = circle(0, NODE_DEG + east_deg, radius_km=100, min_covered_percent=99, **RADAR)
    partition = partition_for([NORTHWARD], [area], 0.5)
    list(find_windows(partition, [], stats=(stats := Stats())))
    assert why_empty(partition, stats) == [f"The only pass was filtered out by {key}."]
