"""Files of magnitudes, Quicksat's above all, as the flags take them."""

import pytest

from tests.astro.scenes import ISS
from tests.cli.running import MADRID, aosl

HEADER = "00001 d Desig...  Name.......... Mag.  Sz1 Sz2 Sz3 RCS Comments"
OTHERS = (
    "00123 h 61-12B    Made up Rk      4.5  4.8 1.4 0.0 3.7",
    "00124   61 12     Fills the 1-234                  .56",
)
ROW = "25544   98 67A    ISS            -2.0              399"
HALF_LIT = "norad_id,standard_magnitude\n25544,-0.7571"


@pytest.fixture
def predict(tmp_path):
    orbits, path = tmp_path / "iss.tle", tmp_path / "magnitudes"
    orbits.write_text("\n".join(ISS))

    def outcome(text, *flags, orbits=orbits):
        path.write_text(text, "utf-8")
        question = ("--orbits", orbits, "--station", MADRID, "--start", "2020-09-19", "--visible")
        brightness = ("--standard-magnitudes", path, "--columns", "magnitude")
        return aosl("predict", *question, *brightness, "-f", "csv", *flags)

    return outcome


@pytest.mark.parametrize(
    "text",
    [
        "\r\n".join((HEADER, *OTHERS, ROW, HEADER.replace("00001", "99999"), "\x1a")),
        ROW,
        f"\ufeff# Mine\n\n{ROW[:37]}",
        ROW.replace(" -2.0", "-2.0 "),
        ROW.replace("-2.0 ", " -2.0"),
        ROW.replace("-2.0", "  -2"),
        ROW.replace("ISS            ", "ISS\t\t "),
        f"{ROW}\n{ROW.replace('25544', '98765').replace('67A', '67B').replace('-2', ' 9')}",
    ],
)
def test_quicksats_magnitudes_are_fainter_by_pi_when_half_lit(predict, text):
    expected = predict(HALF_LIT)
    assert any(row["magnitude"] for row in expected.rows)
    assert predict(text) == expected


def test_an_ephemeris_has_no_number_and_is_found_by_its_designator(predict, tmp_path):
    path = tmp_path / "iss.oem"
    aosl(
        "track", "--orbits", tmp_path / "iss.tle", "--start", "2020-09-19", "--step", 60, "-o", path
    )
    assert predict(ROW, orbits=path) == predict(HALF_LIT)


def test_an_unofficial_number_does_not_match_another_object(predict, tmp_path):
    path = tmp_path / "own.tle"
    path.write_text("\n".join(ISS).replace("25544", "99224"))
    assert "no row is for any" in predict("99224 c 14 658A   Unknown         5.0", orbits=path).err


def test_a_size_is_not_taken_for_a_missing_magnitude(predict):
    outcome = predict(f"{HEADER}\n{ROW[:33]}      9.0 1.5", "--max-magnitude", "-9")
    assert {row["magnitude"] for row in outcome.rows} == {""}
    assert "no_standard_magnitude" in outcome.err


@pytest.mark.parametrize(
    "row",
    [" ".join(ROW.split()), ROW.replace("ISS", "     ISS"), ROW.replace("-2.0", "dim?"), ROW[1:]],
)
def test_a_row_that_cannot_be_read_surely_is_refused_with_its_line(predict, row):
    outcome = predict(f"{HEADER}\n{row}")
    assert outcome.code == 2
    assert "magnitudes:2: " in outcome.err


def test_the_flag_drops_fainter_passes(predict):
    every = [float(row["magnitude"]) for row in predict(ROW, "--duration", "3d").rows]
    limit = sorted(every)[1] + 0.01
    kept = predict(ROW, "--duration", "3d", "--max-magnitude", limit).rows
    assert [float(row["magnitude"]) for row in kept] == [one for one in every if one <= limit]
    assert len(kept) < len(every)


@pytest.mark.parametrize("title", ["intrinsic_magnitude", "Intrinsic Mag", "Mag (intrinsic)"])
def test_quicksats_title_on_a_table_is_warned_of(predict, title):
    outcome = predict(HALF_LIT.replace("standard_magnitude", title))
    assert outcome.out == predict(HALF_LIT).out
    assert "1.24 too bright" in outcome.err


def test_the_flag_refuses_a_number_and_says_which_files_it_takes(predict):
    refused = predict(ROW, "--standard-magnitudes", "3")
    assert refused.code == 2
    assert "--standard-magnitudes: this takes a file, but has '3'" in refused.err
    assert "qs.mag" in refused.err
