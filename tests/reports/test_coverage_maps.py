"""Coverage as GeoJSON, and as a page driven in headless Chromium."""

import json

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from tests.reports.running import aosl
from tests.reports.test_html import HOSTILE, drive

CIRCLES = [
    {"name": HOSTILE, "lat_deg": 20, "lon_deg": 179, "radius_km": 2000},
    {"name": "Sahara", "lat_deg": 25, "lon_deg": 10, "radius_km": 1500},
]


def coverage(*flags, **keys):
    return aosl("coverage", "--swath", "700", "--spacing", "700", *flags, **keys)


def test_geojson_has_the_rows_of_the_cells_and_tiles_the_earth():
    collection = json.loads(coverage("-f", "geojson"))
    features = collection["features"]
    assert collection["type"] == "FeatureCollection"
    rows = json.loads(coverage("--cells", "-f", "json"))["cells"]
    assert [feature["properties"] for feature in features] == rows
    cells = [shape(feature["geometry"]) for feature in features]
    assert sum(cell.area for cell in cells) == pytest.approx(360 * 180)
    assert shapely.union_all(cells).area == pytest.approx(360 * 180)


def test_geojson_is_cut_and_wound_as_rfc_7946_asks():
    features = json.loads(coverage("-f", "geojson", circles=CIRCLES))["features"]
    assert {feature["geometry"]["type"] for feature in features} == {"Polygon", "MultiPolygon"}
    for feature in features:
        cell, row = shape(feature["geometry"]), feature["properties"]
        assert cell.is_valid
        assert cell.intersects(shapely.Point(row["lon_deg"], row["lat_deg"]))
        for part in shapely.get_parts(cell):
            west, _, east, _ = part.bounds
            assert part.exterior.is_ccw
            assert -180 <= west < east <= min(west + 10, 180)


def test_a_command_without_maps_still_writes_to_their_extension(tmp_path):
    path = tmp_path / "contact.geojson"
    aosl("summary", "-o", path, circles=CIRCLES)
    assert "Passes" in path.read_text("utf-8")


def test_the_page_shows_each_cell_where_it_is(browser):
    areas = json.loads(coverage("-f", "json", circles=CIRCLES))["areas"]
    cells = json.loads(coverage("--cells", "-f", "json", circles=CIRCLES))["cells"]
    centres = [[cell["lon_deg"], cell["lat_deg"]] for cell in cells]
    page = coverage("-f", "html", circles=CIRCLES)
    page = page.replace("</head>", f"<script>const CENTRES = {centres};</script></head>")

    seen = drive(page, browser, "coverage_probe.js")

    assert seen["names"] == [HOSTILE, "Sahara"]
    assert (seen["loaded"], seen["overflow"], seen["offCells"]) == (0, 0, None)
    passes = [str(cell["passes"] or "Not seen") for cell in cells]
    assert len(set(passes)) > 2
    assert seen["passes"] == [values[1] for values in seen["hovered"]] == passes
    assert [values[4] for values in seen["hovered"]] == [
        f"{cell['first_aos'][:16].replace('T', ' ')} UTC" if cell["passes"] else "Not seen"
        for cell in cells
    ]
    assert seen["atTheEnd"][1:] == [f"{area['covered_percent']:.1f}%" for area in areas]
    earliest = np.argmin([cell["first_aos"] or "never" for cell in cells])
    assert seen["firstSight"][earliest].startswith("Under")


def test_the_page_tells_cells_with_an_outage_from_those_with_none(browser):
    orbit = {"epoch": "2026-03-01", "a_km": 29600, "i_deg": 56, "walker": "24/3/1"}
    flags = ("coverage", "--spacing", "2000", "--min-elevation", "27", "--at-least", "4")
    fields = ("--columns", "+time_in_view_percent,max_gap_s,min_in_view,mean_in_view")
    keys = {"orbits": [orbit], "satellites": ["orbit*"]}
    features = json.loads(aosl(*flags, *fields, "-f", "geojson", **keys))["features"]
    cells = [feature["properties"] for feature in features]
    centres = [[cell["lon_deg"], cell["lat_deg"]] for cell in cells]
    page = aosl(*flags, "-f", "html", **keys)
    page = page.replace("</head>", f"<script>const CENTRES = {centres};</script></head>")

    seen = drive(page, browser, "coverage_probe.js")

    unbroken = [cell["max_gap_s"] == 0 for cell in cells]
    assert set(unbroken) == {True, False}
    assert seen["opening"] == "Longest gap"
    assert [band == "No gap" for band in seen["gap"]] == unbroken
    assert [band == "Always" for band in seen["share"]] == unbroken
    assert [values[5] == "100%" for values in seen["hovered"]] == unbroken
    assert seen["fewest"] == [str(cell["min_in_view"]) for cell in cells]
    means = [float(values[8]) for values in seen["hovered"]]
    assert means == pytest.approx([cell["mean_in_view"] for cell in cells], abs=0.01)
