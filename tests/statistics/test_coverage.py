"""`aosl coverage`, against dense sampling with Skyfield and a published figure."""

import json
import re

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.framelib import itrs

import aosl
from aosl.statistics import coverage
from tests.cli import running
from tests.cli.running import FLEET, ROOT, START

AREAS = ROOT / "sample_data" / "survey_areas.geojson"
FLAGS = ("--orbits", FLEET, "--sat", "DEMO-CAM-*", "--start", START, "--swath", 290)
KEYS = {"orbits": FLEET, "satellites": "DEMO-CAM-*", "start": START, "swath_km": 290}
OUTAGES = "+time_in_view_percent,max_gap_s,min_in_view,mean_in_view"
SENTINEL_2A = [
    "1 40697U 15028A   26233.80908179  .00000093  00000+0  52092-4 0  9993",
    "2 40697  98.5642 307.7156 0001296  84.0265 276.1066 14.30817406583114",
]


def since_start_s(times):
    return (times - np.datetime64(START.removesuffix("Z"))) / np.timedelta64(1, "s")


def sampled_km(name, time_s):
    lines = FLEET.read_text().splitlines()
    first = lines.index(name) + 1
    times = load.timescale().utc(2026, 3, 1, 0, 0, time_s)
    times._nutation_angles_radians = np.zeros((2, len(time_s)))  # Slow, and cancels out.
    return EarthSatellite(*lines[first : first + 2]).at(times).frame_xyz(itrs).km


def cosine(a, b):
    return (a * b).sum(axis=0) / np.linalg.norm(a, axis=0) / np.linalg.norm(b, axis=0)


def test_cells_match_dense_sampling():
    sensors = {"DEMO-CAM-1": {"swath_km": 1500}, "DEMO-LAB": {"max_off_nadir_deg": 55}}
    cells = aosl.coverage(
        orbits=FLEET, sensors=sensors, start=START, duration="12h", spacing=1500, cells=True
    )
    time_s = np.arange(0.0, 12 * 3600 + 1)
    camera_km, lab_km = (sampled_km(name, time_s) for name in sensors)
    assert len(cells) == 227
    assert {0, 1, 2, 3} <= set(cells.passes)

    for cell, first_s in zip(cells, since_start_s(cells.first_aos), strict=True):
        site_km = wgs84.latlon(cell.lat_deg, cell.lon_deg).itrs_xyz.km[:, None]
        in_swath = cosine(camera_km, site_km) > np.cos(750 / np.linalg.norm(site_km))
        in_reach = cosine(lab_km, lab_km - site_km) > np.cos(np.radians(55))
        in_reach &= cosine(site_km, lab_km - site_km) > 0
        passes = sum(np.diff(seen, prepend=False).sum() + seen[-1] for seen in (in_swath, in_reach))
        edges_s = np.flatnonzero(np.diff(in_swath | in_reach, prepend=False, append=False))
        revisits_s = edges_s[2::2] - edges_s[1:-1:2] if len(edges_s) > 2 else [np.nan]
        assert cell.passes == passes // 2
        # Each sampled edge is up to a second late.
        assert (first_s, cell.mean_revisit_s, cell.max_revisit_s) == pytest.approx(
            ([*edges_s, np.nan][0], np.mean(revisits_s), np.max(revisits_s)), abs=1.1, nan_ok=True
        )


@pytest.mark.parametrize("at_least", [1, 4])
def test_outages_and_numbers_in_view_match_dense_sampling(at_least):
    """The orbits are circles, which the test follows by itself."""
    radius_km, time_s = 20_000, np.arange(0.0, 4 * 3600, 2)
    orbit = {"epoch": START, "a_km": radius_km, "i_deg": 56, "model": "two_body"}
    keys = {"orbits": [orbit | {"walker": "18/3/1"}], "start": START, "duration": "4h"}
    keys |= {"min_elevation_deg": 15, "spacing": 3000, "at_least": at_least, "columns": OUTAGES}
    cells, (earth,) = aosl.coverage(**keys, cells=True), aosl.coverage(**keys)

    plane, slot = np.indices((3, 6)).reshape(2, -1, 1)
    along = 2 * np.pi * (slot / 6 + plane / 18) + np.sqrt(398600.4418 / radius_km**3) * time_s
    tilt = np.radians(56)
    flat = np.exp(2j * np.pi * plane / 3) * (np.cos(along) + 1j * np.sin(along) * np.cos(tilt))
    gcrf_km = radius_km * np.array([flat.real, flat.imag, np.sin(along) * np.sin(tilt)])
    at_start = itrs.rotation_at(load.timescale().utc(2026, 3, 1))
    x_km, y_km, z_km = np.tensordot(at_start, gcrf_km, 1)
    turned_km = (x_km + 1j * y_km) * np.exp(-7.292115e-5j * time_s)
    fixed_km = np.array([turned_km.real, turned_km.imag, z_km])
    for cell in cells:
        lat, lon = np.radians([cell.lat_deg, cell.lon_deg])
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        site_km = wgs84.latlon(cell.lat_deg, cell.lon_deg).itrs_xyz.km
        sine = cosine(up[:, None, None], fixed_km - site_km[:, None, None])
        in_view = (sine > np.sin(np.radians(15))).sum(axis=0)
        edges = np.flatnonzero(np.diff(in_view < at_least, prepend=False, append=False))
        # Each sampled edge is up to a step of 2 s late, which is 0.014% of the span.
        assert cell.max_gap_s == pytest.approx(2 * np.diff(edges)[::2].max(initial=0), abs=2.1)
        share = (in_view >= at_least).mean()
        assert abs(cell.time_in_view_percent - 100 * share) <= 0.014 * len(edges)
        assert cell.mean_in_view == pytest.approx(in_view.mean(), abs=0.001)
        assert cell.min_in_view == in_view.min()
    assert set(cells.min_in_view) == {2, 3}  # So one is always in view, and four are not.
    assert (earth.min_in_view, earth.max_gap_s) == (cells.min_in_view.min(), cells.max_gap_s.max())
    assert earth.mean_in_view == pytest.approx(cells.mean_in_view.mean())
    assert earth.time_in_view_percent == pytest.approx(cells.time_in_view_percent.mean())


def test_a_star_of_polar_planes_closes_the_holes_that_a_delta_leaves():
    orbit = {"epoch": START, "altitude_km": 780, "i_deg": 86.4}
    keys = {"start": START, "duration": "2h", "spacing": 1500, "columns": OUTAGES}
    (star,), (delta,) = (
        aosl.coverage(orbits=[orbit | {"walker": f"66/6/2 {kind}"}], min_elevation_deg=5, **keys)
        for kind in ("star", "delta")
    )
    assert (star.max_gap_s, star.min_in_view) == (0, 1)
    assert delta.max_gap_s > 1800


def test_the_table_shows_outages_unasked_and_data_formats_only_on_request():
    flags = ("coverage", ROOT / "configs" / "constellations.yaml", "--sat", "Nav 1-[12]")
    flags += ("--spacing", 3000, "--at-least", 2)
    table = running.aosl(*flags).out
    assert re.search(r"Share of +Longest +Fewest +Mean$", table, re.MULTILINE)
    assert "at least 2 satellites" in table
    assert max(map(len, table.splitlines())) <= 80
    assert list(running.aosl(*flags, "-f", "csv").rows[0])[-1] == "max_revisit_s"


@pytest.mark.parametrize("command", ["coverage", "summary"])
@pytest.mark.parametrize(
    ("count", "words"), [("5", "only 4 satellites"), ("0", "between 1"), ("1.5", "whole number")]
)
def test_a_bad_number_in_view_is_refused(command, count, words):
    outcome = running.aosl(command, *FLAGS, "--polygons", AREAS, "--at-least", count)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error: --at-least: ")
    assert words in outcome.err


@pytest.mark.parametrize(("duration", "all_seen"), [("10d", True), ("9d", False)])
def test_one_sentinel_2_sees_the_whole_equator_by_day_in_its_ten_day_cycle(duration, all_seen):
    """ESA's mission overview gives a swath of 290 km, and five days at the equator for a pair."""
    strip = [[-180, -0.01], [180, -0.01], [180, 0.01], [-180, 0.01], [-180, -0.01]]
    (equator,) = aosl.coverage(
        orbits=[{"tle": SENTINEL_2A}],
        sensors={"40697": {"swath_km": 290}},
        polygons={"type": "Polygon", "coordinates": [strip]},
        min_sun_elevation_deg=0,
        start="2026-08-22",
        duration=duration,
        spacing=10,
    )
    assert equator.cells == pytest.approx(4007.5, abs=1)
    assert (equator.covered_percent == 100) == all_seen
    assert np.isnat(equator.all_covered_time) != all_seen
    assert equator.covered_percent > 90


def test_each_area_sums_up_its_cells():
    keys = KEYS | {"polygons": AREAS, "duration": "36h", "spacing": 80}
    areas, cells = aosl.coverage(**keys), aosl.coverage(**keys, cells=True)
    assert list(areas.target) == ["Iberia", "Lake shores", "Fiji waters"]
    assert areas.covered_percent.min() < 50 < areas.covered_percent.max() < 100
    for area in areas:
        own = cells[cells.target == area.target]
        assert (area.cells, area.area_km2) == pytest.approx((len(own), own.area_km2.sum()))
        assert area.covered_percent == pytest.approx(100 * (own.passes > 0).mean())
        half = area.half_covered_time
        assert np.isnat(half) == (area.covered_percent < 50)
        assert (own.first_aos < half).mean() < 0.5
        assert (own.first_aos <= half).mean() >= 0.5 or np.isnat(half)
        assert area.mean_revisit_s == pytest.approx(np.nanmean(own.mean_revisit_s))
        assert area.max_revisit_s == np.nanmax(own.max_revisit_s)


def test_an_area_is_all_covered_when_its_last_cell_is_seen():
    keys = KEYS | {"polygons": AREAS, "targets": "Iberia", "duration": "5d", "spacing": 80}
    (area,) = aosl.coverage(**keys)
    assert area.all_covered_time == aosl.coverage(**keys, cells=True).first_aos.max()


def test_the_default_spacing_gives_about_ten_thousand_cells_and_is_said():
    outcome = running.aosl("coverage", *FLAGS, "--duration", "10m", "-f", "json")
    report = json.loads(outcome.out)
    (earth,) = report["areas"]
    assert (earth["target"], earth["cells"], report["spacing_km"]) == ("Earth", 9642, 230)
    assert "9,642 cells at a spacing of 230 km" in outcome.err


def test_too_many_cells_are_refused_with_a_spacing_that_fits(monkeypatch):
    monkeypatch.setattr(coverage, "MAX_CELLS", 300)
    flags = (*FLAGS, "--polygons", AREAS, "--duration", "1m", "-f", "csv", "--cells")
    refused = running.aosl("coverage", *flags, "--spacing", "10m")
    assert (refused.code, refused.out) == (2, "")
    spacing = re.search(r"give --spacing (\S+) or more", refused.err)[1]
    assert 250 < len(running.aosl("coverage", *flags, "--spacing", spacing).rows) <= 300


@pytest.mark.parametrize("spacing", ["0", "-5", "nan", "wide", "1e9"])
def test_a_bad_spacing_is_refused(spacing):
    outcome = running.aosl("coverage", *FLAGS, "--spacing", spacing)
    assert outcome.code == 2
    assert outcome.err.startswith("error: --spacing: ")


def test_a_tiny_area_has_a_cell_and_a_speck_is_refused():
    circle = {"name": "Well", "lat_deg": 40, "lon_deg": 3}
    (area,) = aosl.coverage(**KEYS, circles=[circle | {"radius_km": 0.001}], spacing=500)
    assert area.cells == 1
    with pytest.raises(aosl.InputError, match="'Well' is under a square metre"):
        aosl.coverage(**KEYS, circles=[circle | {"radius_km": 1e-9}])


def test_the_table_says_why_nothing_is_seen():
    outcome = running.aosl("coverage", *FLAGS, "--polygons", AREAS, "--duration", "1s")
    assert "try a longer one" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80
