"""Both pages by keyboard, on paper, after Back, and on screens of several widths."""

import json
import math

import pytest

from tests.reports.browser import SHIFT
from tests.reports.running import ORBIT, SITE, aosl
from tests.reports.test_coverage_maps import CIRCLES, coverage
from tests.reports.test_html import TARGETS, fleet

WEEK = {
    "orbits": [*fleet(12), ORBIT | {"name": "NOAA 15 [B]", "raan_deg": 200}],
    "stations": TARGETS["stations"],
    "duration": "7d",
}
FOCUSED_ROW = "Number(document.activeElement.dataset.index)"
IN_TABLE = "Boolean(document.activeElement.closest('table'))"
TIP = "one('#tip').hidden ? null : texts('#tip dd')"
CUT_OFF = """
  all("html, #table-frame, #list td").filter((node) => node.scrollWidth > node.clientWidth).length
"""


@pytest.fixture(scope="module")
def schedule():
    return aosl("schedule", "--explain", "-f", "html", **WEEK)


@pytest.fixture(scope="module")
def rows():
    lines = aosl("schedule", "--explain", "-f", "jsonl", **WEEK).splitlines()
    return list(map(json.loads, lines))


@pytest.fixture(scope="module")
def covered():
    return coverage("-f", "html", circles=CIRCLES)


@pytest.fixture(params=["schedule", "covered"])
def either_page(request):
    return request.getfixturevalue(request.param)


def test_the_table_is_one_tab_stop(browser, either_page):
    browser.open(either_page)
    browser.use("#next, #curve", "Tab")
    assert browser.read("document.activeElement.matches('#list tbody tr')")
    browser.press("Tab", modifiers=SHIFT)
    assert browser.read("document.activeElement.matches('#next, #curve')")
    browser.press("Tab", "Tab")
    assert not browser.read(IN_TABLE)


def test_arrow_keys_choose_passes_across_the_pages_of_the_table(browser, schedule, rows):
    browser.open(schedule)
    browser.use("#next", "Tab", "Home", "ArrowUp", "ArrowDown", "PageDown")
    assert browser.read(FOCUSED_ROW) == 11
    assert rows[11]["aos"][11:19] in browser.read("one('#pass-times').textContent")

    browser.press(*["PageDown"] * 9)
    assert browser.read(FOCUSED_ROW) == 101
    assert browser.read("one('#count').textContent").startswith("101 to 200")

    browser.press("End", "ArrowDown")
    assert browser.read(FOCUSED_ROW) == len(rows) - 1
    assert browser.read("Number(one('.window.selected').dataset.index)") == len(rows) - 1


def test_a_zoomed_timeline_follows_the_chosen_pass(browser, schedule):
    browser.open(schedule)
    browser.use("#zoom-in", "Enter", "Enter", "Enter")
    for key in "End", "Home":
        browser.use("#next", "Tab", key)
        bar, name, frame = browser.read("""[".window.selected", ".lane > span", "#scroller"].map(
            (selector) => one(selector).getBoundingClientRect().toJSON())""")
        assert name["right"] <= bar["left"] < frame["right"]


def test_the_table_is_sorted_by_keyboard(browser, schedule):
    browser.open(schedule)
    browser.use("#next", "Tab", "ArrowLeft", "ArrowLeft", "Enter", "Enter")
    assert browser.read("texts('[aria-sort=descending]')") == ["Target"]
    browser.press("ArrowDown", "Home")
    assert browser.read("one('#pass-title').textContent").endswith("Suva")


def test_every_cell_of_a_coverage_map_is_read_by_keyboard(browser, covered):
    cells = json.loads(coverage("--cells", "-f", "json", circles=CIRCLES))["cells"]
    browser.open(covered)
    browser.use("#area", "Home", "Tab", "Tab")
    browser.press(*["ArrowLeft"] * len(cells))

    passes = []
    for _ in cells:
        passes.append(browser.read(TIP)[1])
        browser.press("ArrowRight")

    assert passes == [str(cell["passes"] or "Not seen") for cell in cells]
    browser.press("Escape")
    assert browser.read(TIP) is None


def test_up_and_down_move_north_and_south_on_a_coverage_map(browser, covered):
    browser.open(covered)
    browser.use("#curve", "Tab", "ArrowDown", "Enter")
    assert browser.read("one('#area').selectedOptions[0].text") == "Sahara"

    latitudes = []
    for key in "ArrowDown", "ArrowUp", "ArrowDown":
        browser.press(key)
        latitudes.append(float(browser.read(TIP)[0].split("°")[0]))

    assert latitudes[0] == latitudes[2] < latitudes[1]


def test_the_curve_of_coverage_is_read_by_keyboard(browser, covered):
    areas = json.loads(coverage("-f", "json", circles=CIRCLES))["areas"]
    browser.open(covered)
    browser.use("#area", "Home", "Tab", "Tab", "Tab")
    assert browser.read(TIP)[1:] == [f"{area['covered_percent']:.1f}%" for area in areas]
    browser.press("ArrowLeft", modifiers=SHIFT)
    assert browser.read(TIP)[0] == "2026-03-01 23:00 UTC"
    browser.press("Tab")
    assert browser.read(TIP) is None


def test_paper_has_every_row_and_the_whole_timeline(browser, schedule, rows):
    browser.open(schedule, scheme="dark")
    browser.use("#zoom-in", "Enter")
    browser.use("#next", "Enter")
    on_screen = "[texts('td.aos'), one('#lanes').offsetWidth, one('#totals').open]"
    before = browser.read(on_screen)

    paper = browser.read_while_printing("""{
        rows: all("#list tbody tr").length,
        bars: getComputedStyle(one(".window:not(.dropped)")).printColorAdjust,
        beyond: one("#lanes").offsetWidth - one("#scroller").offsetWidth,
        buttons: all(".bar button").filter((button) => button.offsetWidth).length,
        totals: one("#totals").open,
        ink: getComputedStyle(document.body).color,
    }""")

    assert len(rows) > 200
    assert paper == {
        "rows": len(rows),
        "bars": "exact",
        "beyond": 0,
        "buttons": 0,
        "totals": True,
        "ink": "rgb(24, 33, 47)",
    }
    assert browser.read(on_screen) == before


def test_no_column_is_cut_off_on_paper(browser):
    names = "direction,min_range_km,sun_elevation_deg,sunlit,aos_cause,los_cause,id,element_epoch"
    browser.open(aosl("predict", *SITE, "--columns", f"+{names},revolution,norad_id", "-f", "html"))
    beyond = "one('#table-frame').scrollWidth - one('#table-frame').clientWidth"
    assert browser.read_while_printing(beyond) == 0


def test_a_phone_prints_a_table_in_columns(browser, either_page):
    browser.open(either_page, width=390)
    layout = "getComputedStyle(one('#list tbody tr')).display"
    assert browser.read_while_printing(layout) == "table-row"
    assert browser.read(layout) == "flex"


def test_paper_shows_the_filters_only_if_they_leave_something_out(browser, schedule):
    browser.open(schedule)
    assert not browser.read_while_printing("one('#search').checkVisibility()")
    browser.type("#search", "Suva")
    assert browser.read_while_printing("one('#search').checkVisibility()")


def test_the_legend_of_coverage_keeps_its_colours_on_paper(browser, covered):
    browser.open(covered)
    swatch = "getComputedStyle(one('#shades li'), '::before').printColorAdjust"
    assert browser.read_while_printing(swatch) == "exact"


def test_after_back_the_schedule_is_drawn_as_its_controls_say(browser, schedule):
    state = "[texts('td.aos'), texts('.lane > span'), all('.window').length]"
    browser.open(schedule)
    at_first = browser.read(state)
    browser.type("#search", "S1")
    browser.use("#target", "End")
    browser.use("#show-dropped", " ")
    browser.use("#lane-kind", "End")
    chosen = browser.read(state)

    browser.leave_and_come_back()

    assert browser.read("one('#search').value") == "S1"
    assert browser.read(state) == chosen != at_first


def test_after_back_the_map_is_coloured_as_its_menu_says(browser, covered):
    state = "[texts('#shades li'), texts('#lines li')]"
    browser.open(covered)
    at_first = browser.read(state)
    browser.use("#area", "End", "Tab", "End")
    chosen = browser.read(state)

    browser.leave_and_come_back()

    assert browser.read("one('#measure').selectedOptions[0].text") == "Mean in view"
    assert browser.read(state) == chosen != at_first


def test_filtering_a_sorted_table_shows_its_first_page(browser, schedule):
    browser.open(schedule)
    browser.use("th.aos button", "Enter")
    browser.type("#search", "s")
    assert browser.read("one('#count').textContent").startswith("1 to 100 of")


def test_on_a_phone_the_next_page_starts_at_its_top(browser, schedule):
    browser.open(schedule, width=390)
    assert browser.read("one('#table-frame').scrollTop = 1e5; one('#table-frame').scrollTop") > 0
    browser.use("#next", "Enter")
    assert browser.read("one('#table-frame').scrollTop") == 0


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("s1", ["S1", "S10", "S11"]),
        ("S1?", ["S10", "S11"]),
        ("*1", ["S1", "S11"]),
        ("s[2-4]", ["S2", "S3", "S4"]),
        ("s[!1-8]", ["S0", "S9"]),
        ("15 [b]", ["NOAA 15 [B]"]),
        ("noaa*[b]", ["NOAA 15 [B]"]),
        ("s[9-1]", []),
        ("s.*", []),
        ("\\", []),
    ],
)
def test_the_filter_takes_part_of_a_name_or_a_glob(browser, schedule, typed, names):
    browser.open(schedule)
    browser.type("#search", typed)
    assert browser.read("texts('#legend li')") == names


@pytest.mark.parametrize("width", [360, 700, 1024, 1280])
def test_no_column_is_cut_off(browser, either_page, width):
    browser.open(either_page, width=width)
    assert browser.read(CUT_OFF) == 0


def test_columns_that_were_asked_for_all_show_however_many_they_are(browser):
    names = "norad_id,direction,min_range_km,sun_elevation_deg,sunlit,aos_cause,los_cause,id"
    browser.open(aosl("predict", *SITE, "--columns", f"+{names}", "-f", "html"))
    assert browser.read(CUT_OFF) == 0
    assert browser.read(f"{names.split(',')}.every((name) => one('th.' + name).offsetWidth)")


def test_over_a_week_dropped_bars_differ_from_chosen_ones_in_shape(browser, schedule):
    browser.open(schedule)
    chosen, dropped = (
        browser.read(f"all('{bars}').map((bar) => bar.offsetHeight)")
        for bars in (".window:not(.dropped)", ".window.dropped")
    )
    assert min(chosen) > 2 * max(dropped)
    assert browser.read("texts('#key li')") == ["Chosen", "Dropped"]


def test_the_panel_gives_the_peak_and_marks_times_where_the_satellite_then_is(browser):
    zone = ("--tz", "Asia/Kathmandu")  # 5 h 45 min ahead, so its even minutes are UTC's odd ones.
    windows = json.loads(aosl("predict", *SITE, "-f", "json"))["windows"]
    samples = json.loads(aosl("track", *SITE, "--step", "60", "-f", "json"))["samples"]
    browser.open(aosl("predict", *SITE, *zone, "--columns", "satellite,aos", "-f", "html"))
    window = windows[browser.read("Number(one('tr.selected').dataset.index)")]

    def local(time):
        minutes = 60 * int(time[11:13]) + int(time[14:16]) + 345
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}{time[16:19]}"

    assert (
        f"Peak {window['max_elevation_deg']:.1f}° at {local(window['max_elevation_time'])},"
        f" azimuth {window['max_elevation_azimuth_deg']:.0f}°"
    ) in browser.read("one('#pass-times').textContent")
    marks = browser.read("""all("#sky .tick").map(
        (dot) => [dot.nextSibling.textContent, dot.cx.baseVal.value, dot.cy.baseVal.value])""")
    assert len(marks) >= 3
    by_time = {local(sample["time"]): sample for sample in samples}
    for label, x, y in marks:
        sample = by_time[f"{label}:00"]
        radius = (90 - sample["elevation_deg"]) / 0.9
        azimuth_rad = math.radians(sample["azimuth_deg"])
        # The track is drawn in straight steps, and a minute is at least 4 of these units.
        assert (
            math.dist((x, -y), (radius * math.sin(azimuth_rad), radius * math.cos(azimuth_rad))) < 1
        )


def test_labels_in_the_sky_plot_are_whole_and_clear_of_the_compass(browser, schedule):
    browser.open(schedule)
    spoilt = browser.read("""all("#list tbody tr").flatMap((row) => {
        row.click();
        const box = (node) => node.getBoundingClientRect();
        const [plot, letters] = [box(one("#sky")), all("#sky .compass").map(box)];
        const isCut = (a) => a.left < plot.left || a.right > plot.right;
        const touch = (a, b) =>
            a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
        return all("#sky :is(.name, .when)")
            .filter((text) => isCut(box(text)) || letters.some((at) => touch(box(text), at)))
            .map((text) => `${text.textContent} in row ${row.dataset.index}`);
    })""")
    assert spoilt == []
