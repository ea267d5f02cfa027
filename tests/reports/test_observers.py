"""What tables show unasked for pointings, points and lit passes, and why they may be empty."""

import pytest

from tests.cli.running import FLEET, QUESTION, ROOT, START, aosl

OBSERVATORY = ROOT / "configs" / "observatory.yaml"
LIT = (*QUESTION, "--visible", "--duration", "5d")
POINT = ("--orbits", FLEET, "--start", START, "--point", "48,11", "--max-off-nadir", 40)


def table(*arguments):
    outcome = aosl("predict", *arguments)
    assert (outcome.code, outcome.err) == (0, "")
    assert max(map(len, outcome.out.splitlines())) <= 80
    return outcome.out


def lines_and_rows(columns, *arguments):
    lines = [line.split() for line in table(*arguments).splitlines() if line.startswith("DEMO-")]
    rows = aosl("predict", *arguments, "-f", "csv", "--columns", columns).rows
    assert rows
    return zip(lines, rows, strict=True)


def test_a_pointing_shows_milliseconds_separation_and_magnitude():
    columns = "aos,los,min_separation_elevation_deg,min_separation_deg,magnitude"
    for line, row in lines_and_rows(columns, OBSERVATORY, "--tz", "UTC"):
        assert {row["aos"][11:-1], row["los"][11:-1]} <= set(line)
        assert float(line[-3]) == pytest.approx(float(row[columns.split(",")[2]]), abs=0.06)
        assert float(line[-2]) == pytest.approx(float(row["min_separation_deg"]), abs=6e-4)
        assert float(line[-1]) == pytest.approx(float(row["magnitude"]), abs=0.06)


def test_pointings_beside_their_station_keep_both_elevations_in_80_columns():
    assert {"Peak", "Closest"} <= set(table(OBSERVATORY, "--target", "*").split())


def test_a_calendar_tells_a_pointings_milliseconds():
    (row, *_) = aosl("predict", OBSERVATORY, "-f", "csv").rows
    calendar = aosl("predict", OBSERVATORY, "-f", "ics", "--tz", "UTC").out.replace("\r\n ", "")
    assert f"AOS: {row['aos'][:-1].replace('T', ' ')} UTC" in calendar


def test_a_visible_pass_shows_where_it_meets_the_shadow():
    pairs = list(lines_and_rows("aos_elevation_deg,aos_cause", *LIT))
    assert "shadow" in {row["aos_cause"] for _, row in pairs}
    for line, row in pairs:
        shown_deg = float(line[line.index(row["aos_cause"]) - 1])
        assert shown_deg == pytest.approx(float(row["aos_elevation_deg"]), abs=0.51)


def test_a_point_shows_how_it_is_seen():
    for line, row in lines_and_rows("off_nadir_deg,look", *POINT):
        assert float(line[-2]) == pytest.approx(float(row["off_nadir_deg"]), abs=0.06)
        assert line[-1] == row["look"]


@pytest.mark.parametrize("arguments", [(OBSERVATORY,), LIT, POINT])
def test_csv_keeps_its_default_fields(arguments):
    plain, other = (aosl("predict", *flags, "-f", "csv").rows[0] for flags in (QUESTION, arguments))
    assert list(other) == list(plain)
