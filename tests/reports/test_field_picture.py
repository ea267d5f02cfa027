"""A rectangular field on the page, driven in headless Chromium."""

import json
import math

import pytest

from tests.reports.running import SITE, aosl

PROBE = """
  one(".lane:not(.axis) .window").click();
  var dome = one("#field .dome");
  var holds = (x, y) => dome.isPointInFill(new DOMPoint(x, y));
  ({
    holds: %s.map(([x, y]) => holds(x, y)),
    ends: ["#field [class=point]", "#field .end"].map((end) =>
      [0.98, 1.02].map((share) =>
        holds(share * one(end).getAttribute("cx"), share * one(end).getAttribute("cy")))),
    caption: one("#field-caption").textContent,
  });
"""


@pytest.mark.parametrize(
    ("centre", "rightward"), [(("ra_deg", "dec_deg"), -1), (("azimuth_deg", "elevation_deg"), 1)]
)
@pytest.mark.parametrize("limit", [{}, {"radius_deg": 0.8}])
def test_a_rectangle_is_turned_as_the_observer_sees_it(browser, centre, rightward, limit):
    track = ("track", *SITE, "--step", "10", "--columns", "+ra_deg,dec_deg", "-f", "json")
    samples = json.loads(aosl(*track, duration="1h"))["samples"]
    pointing = {key: samples[len(samples) // 3][key] for key in centre} | limit
    pointing |= {"name": "Frame", "width_deg": 0.6, "height_deg": 2, "position_angle_deg": 30}
    keys = {"stations": [{"lat_deg": 40, "lon_deg": -4}], "pointings": [pointing]}
    browser.open(aosl("predict", "-f", "html", duration="1h", targets="Frame", **keys))
    # The page's y runs down. East is to the left, and azimuth grows to the right.
    x, y = 90 * rightward * math.sin(math.radians(30)), -90 * math.cos(math.radians(30))

    drawn = browser.read(PROBE % [[x, y], [-x, -y], [-x, y], [1.15 * x, 1.15 * y]])

    assert drawn["holds"] == [True, True, False, False]
    assert drawn["ends"] == [[True, False]] * 2  # The path starts and ends on the outline.
    assert "0.60° wide and 2.00° high at position angle 30°" in drawn["caption"]
    assert ("radius of 0.80°" in drawn["caption"]) == bool(limit)
