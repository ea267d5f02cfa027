"""Exposures, outages and bookings, in the ways in which people and programs write them."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import aosl
from aosl.astro.timescales import to_iso
from tests.cli.running import FLEET
from tests.config.helpers import load, refusal

RUN = """
start: 2026-08-22T00:00Z
duration: 2d
timezone: America/Santiago
stations:
  - {name: North, lat_deg: 60, lon_deg: 11%s}
  - {name: South, lat_deg: 40, lon_deg: 11%s}
"""
POINTINGS = RUN % ("", "") + "pointings: {file: t.csv, radius_deg: 1, station: North}\n"
OUTAGES = RUN % ((", not_during: t.csv",) * 2)
# 2026-08-22 is day 61274 of the modified Julian dates, and starts at Unix time 1787356800.
EXPOSURE = [("22T03:00:00", "22T03:02:00")]
OUTAGE = [("22T10:00:00", "22T12:00:00")]


def texts(starts_s, ends_s):
    return [(to_iso(a)[8:19], to_iso(b)[8:19]) for a, b in zip(starts_s, ends_s, strict=True)]


def loaded(folder, config, table):
    (folder / "t.csv").write_text(table)
    notices = []
    return load(folder, config, notices), notices


def exposures(folder, table):
    request, notices = loaded(folder, POINTINGS, table)
    fields = request.targets[2:]
    return [t for f in fields if f.hours for t in texts(f.hours.start_s, f.hours.end_s)], notices


def outages(folder, table):
    """Return the times at which each station is closed, and the warnings."""
    request, notices = loaded(folder, OUTAGES, table)
    return [texts(t.hours.end_s[:-1], t.hours.start_s[1:]) for t in request.targets], notices


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("start,duration_s", "2026-08-21 23:00,120"),
        ("DATE-OBS,EXPTIME", "2026-08-22T03:00:00,120"),
        ("DATE-OBS,TIME-OBS,EXPTIME", "2026-08-22,03:00:00,120"),
        ("DATE-OBS,DATE-END", "2026-08-22T03:00:00,2026-08-22T03:02:00"),
        ("DATE-OBS,UTSTART,UTEND", "2026-08-22,03:00:00,03:02:00"),
        ("Date,UT,Exp", "2026-08-22,03:00:00,120"),
        ("Date,Time,Exposure (min)", "2026-08-21,23:00,2"),
        ("UTC,Exp (s)", "2026-08-22 03:00:00,120"),
        ("Start (CET),Length", "2026-08-22 05:00,2m"),
        ("Start (UTC+1),Length", "2026-08-22 04:00,2m"),
        ("Start (GMT),Length", "2026-08-22 03:00,2m"),
        ("Start (local),Length", "2026-08-21 23:00,2m"),
        ("Start (local),Start (UTC),exptime", "2026-08-22 09:09,2026-08-22 03:00,120"),
        ("start,zone,exptime", "2026-08-22 12:00,Asia/Tokyo,120"),
        ("JD,exptime", "2461274.625,120"),
        ("MJD-OBS,exptime", "61274.125,120"),
        ("start,exptime", "61274.125,120"),
        ("timestamp,exptime", "1787367600,120"),
        ("observationStartMJD,visitExposureTime", "61274.125,120"),
        ("DATE-AVG,EXPTIME", "2026-08-22T03:01:00,120"),
        ("Mid time (UTC),exptime", "2026-08-22 03:01,120"),
        ("Date,UT mid,exptime", "2026-08-22,03:01,120"),
        ("JD_mid,exptime", "2461274.62569444,120"),
        ("End (UTC),exptime", "2026-08-22 03:02,120"),
    ],
)
def test_an_exposure_is_the_same_however_it_is_written(tmp_path, titles, cells):
    assert exposures(tmp_path, f"ra,dec,{titles}\n10,41,{cells}\n") == (EXPOSURE, [])


def test_julian_dates_agree_with_the_standard_library(tmp_path):
    rng = random.Random(19)
    starts = [datetime(2026, 8, 22) + timedelta(seconds=rng.randrange(170_000)) for _ in range(60)]
    days = [(start - datetime(2000, 1, 1, 12)) / timedelta(1) + 2451545 for start in starts]
    table = "name,ra,dec,jd,exp\n" + "".join(f"F{d},1,2,{d:.9f},30\n" for d in days)
    found, _ = exposures(tmp_path, table)
    assert [start for start, _ in found] == [f"{start:%dT%H:%M:%S}" for start in starts]


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("fieldRA,fieldDec", "10,41"),
        ("OBJCTRA,OBJCTDEC", "00 40 00,+41 00 00"),
        ("ra_center,dec_center", "10,41"),
        ("RA (J2000),Dec (J2000)", "00:40:00,+41:00:00"),
        ("RA,Dec,Alt,Az", "10,41,55,120"),
        ("moonRA,moonDec,fieldRA,fieldDec", "200,-3,10,41"),
    ],
)
def test_a_field_is_found_by_the_titles_that_programs_write(tmp_path, titles, cells):
    request, _ = loaded(tmp_path, POINTINGS, f"{titles}\n{cells}\n")
    centre = request.targets[-1].centre
    assert (centre.ra_deg, centre.dec_deg) == pytest.approx((10, 41))


@pytest.mark.parametrize(
    "table",
    [
        "start,time,duration\n2026-08-22,06:00,2h\n",
        "date,from,to\n2026-08-22,06:00,08:00\n",
        "Date,Start (UT),End (UT)\n2026-08-22,10:00,12:00\n",
        "Start date,Start time,End date,End time\n22/08/2026,6am,22/08/2026,8am\n",
        "start,end,zone\n2026-08-22 12:00,2026-08-22 14:00,Europe/Berlin\n",
        "start,end,UTC offset\n2026-08-22 12:00,2026-08-22 14:00,+02:00\n",
        "start,end\n2026-08-22T10:00Z,12:00\n",
        "start,end,scheduled\n2026-08-22T10:00Z,2026-08-22T12:00Z,no\n",
        "aos,los,scheduled\n2026-08-22T10:00Z,2026-08-22T12:00Z,true\n"
        "2026-08-22T15:00Z,2026-08-22T16:00Z,false\n",
    ],
)
def test_an_outage_is_the_same_however_it_is_written(tmp_path, table):
    assert outages(tmp_path, table) == ([OUTAGE, OUTAGE], [])


def test_an_end_before_its_start_is_on_the_next_day(tmp_path):
    closed, _ = outages(tmp_path, "date,from (UTC),to (UTC)\n2026-08-22,23:00,01:30\n")
    assert closed[0] == [("22T23:00:00", "23T01:30:00")]


@pytest.mark.parametrize("title", ["Station name", "Site", "ground_station_id", "target"])
def test_an_outage_closes_only_its_own_station(tmp_path, title):
    table = f"{title},start,end\nSouth,2026-08-22T10:00Z,2026-08-22T12:00Z\n"
    assert outages(tmp_path, table) == ([[], OUTAGE], [])


STK_TITLES = ["Access", "Start Time (UTCG)", "Stop Time (UTCG)", "Duration (sec)"]
STK_ROW = ["1", "22 Aug 2026 10:00:00.000", "22 Aug 2026 12:00:00.000", "7200.000"]
STK_LATER = ["1", "23 Aug 2026 10:00:00.000", "23 Aug 2026 11:00:00.000", "3600.000"]


def stk_csv(row):
    footer = f'\nStatistics\n"Min Duration",{",".join(row)}\n"Mean Duration",,,,{row[3]}\n'
    return ",".join(f'"{title}"' for title in STK_TITLES) + f"\n{','.join(row)}\n{footer}\n"


def stk_text(row):
    def line(label, cells):
        return f"{label:<15}{cells[0]:>8}{cells[1]:>28}{cells[2]:>28}{cells[3]:>18}\n"

    rule = line("", ["-" * 6, "-" * 24, "-" * 24, "-" * 14])
    table = line("", STK_TITLES) + rule + line("", row)
    footer = line("Min Duration", row) + line("Total Duration", ["", "", "", row[3]])
    return f"Lab-To-Home\n-----------\n{table}\nGlobal Statistics\n-----------------\n{footer}\n\n"


@pytest.mark.parametrize("report", [stk_csv, stk_text])
def test_an_stk_report_is_read_without_its_statistics(tmp_path, report):
    closed, notices = outages(tmp_path, report(STK_ROW) + report(STK_LATER))
    assert (closed[0], notices) == ([*OUTAGE, ("23T10:00:00", "23T11:00:00")], [])


@pytest.mark.parametrize(
    ("read", "table", "column", "advice"),
    [
        (exposures, "ra,dec,Beginn\n1,2,2026-08-22 03:00\n", "Beginn", "the start"),
        (exposures, "ra,dec,when\n1,2,61274.125\n", "when", "the start"),
        (outages, "start,Uhrzeit,length\n2026-08-22,10:00,2h\n", "Uhrzeit", "time of day"),
        (
            outages,
            "start,end,Ort\n2026-08-22 10:00,2026-08-22 11:00,Europe/Rome\n",
            "Ort",
            "the times' zone",
        ),
        (outages, "start,length,Anlage\n2026-08-22 10:00,2h,South\n", "Anlage", "which target"),
        (exposures, "ra,dec,width\n1,2,3\n", "width", "width_deg"),
        (exposures, "ra,dec,height\n1,2,3\n", "height", "height_deg"),
    ],
)
def test_an_unread_column_that_could_be_what_is_lacking_gets_a_warning(
    tmp_path, read, table, column, advice
):
    (notice,) = read(tmp_path, table)[1]
    assert notice.code == "ignored_column"
    assert column in notice.message
    assert advice in notice.message


def test_a_table_without_lengths_is_told_which_column_might_hold_them(tmp_path):
    (tmp_path / "t.csv").write_text("ra,dec,start,Dauer\n1,2,2026-08-22 03:00,30\n")
    notices = []
    assert "no end" in refusal(tmp_path, POINTINGS, notices=notices).cause
    assert "'Dauer' is ignored; if it gives the length" in notices[0].message


def test_an_unread_column_is_quiet_if_nothing_is_lacking(tmp_path):
    titles = "ra,dec,DATE-OBS,EXPTIME,Reduced on,airmass,readout"
    table = f"{titles}\n10,41,2026-08-22T03:00:00,120,2026-09-01 10:00,1.2,4s\n"
    assert exposures(tmp_path, table) == (EXPOSURE, [])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Start (TAI),length\n2026-08-22 10:00,2h\n", "not understood"),
        ("start,length\n10:00,2h\n", "none has dates"),
        ("Date (local),UT,length\n2026-08-22,10:00,2h\n", "different zones"),
        ("date,from,to\n2026-08-22,10:00,11:00\n,12:00,13:00\n", "has no 'date'"),
        ("JD,length\n61274.5,2h\n", "not a time in the years"),
        ("mid time,end\n2026-08-22 10:00,2026-08-22 11:00\n", "no length"),
        ("start,length\n03/04/2026 10:00,2h\n", "03/04/2026"),
    ],
)
def test_times_in_doubt_are_refused_with_their_line(tmp_path, table, cause):
    (tmp_path / "t.csv").write_text(table)
    error = refusal(tmp_path, OUTAGES)
    assert cause in error.cause
    assert error.place.source.endswith("t.csv")
    assert error.place.line


def test_exposures_outside_the_span_get_one_warning_with_a_span_for_all(tmp_path):
    days = (20, 22, 25, 26)
    table = "name,ra,dec,UTC,exp\n" + "".join(f"F{d},1,2,2026-08-{d} 03:00,30\n" for d in days)
    (notice,) = exposures(tmp_path, table)[1]
    assert notice.code == "outside_span"
    assert "3 of 4 pointings" in notice.message
    assert "--start 2026-08-20T03:00:00Z --end 2026-08-26T03:00:30Z" in notice.message


def test_a_booking_follows_the_same_rules(tmp_path):
    table = (
        "Satellite,Station name,Date,Start (CET),Length\nISS (ZARYA),South,2026-08-22,12:00,2h\n"
    )
    request, notices = loaded(tmp_path, RUN % ("", "") + "schedule: {booked: t.csv}", table)
    (booking,) = request.schedule.booked
    assert (texts([booking.aos_s], [booking.los_s]), notices) == (OUTAGE, [])


@pytest.mark.parametrize("convert", ["itself", "DataFrame"])
def test_a_python_result_can_be_the_hours_of_another_run(convert):
    question = {"orbits": FLEET, "start": "2026-03-01", "duration": "12h", "timezone": "Asia/Tokyo"}
    home = {"name": "Home", "lat_deg": 48, "lon_deg": 11}
    lab = aosl.predict(**question, satellites="DEMO-LAB", stations=home)
    hours = lab if convert == "itself" else pytest.importorskip("pandas").DataFrame(lab)
    anywhere = home | {"min_elevation_deg": -90, "obstructed_by": [], "during": hours}
    again = aosl.predict(**question, satellites="DEMO-CAM-1", stations=anywhere)
    assert len(lab) > 1
    assert [(w["aos"], w["los"]) for w in again] == [(w["aos"], w["los"]) for w in lab]


def test_daily_hours_follow_the_clock_through_its_changes(tmp_path):
    config = """
        start: 2026-01-01T12:00Z
        duration: 365d
        timezone: Australia/Lord_Howe
        stations: {lat_deg: 0, lon_deg: 0, during: "20:15-07:40"}
    """
    hours, zone = load(tmp_path, config).targets[0].hours, ZoneInfo("Australia/Lord_Howe")
    for times_s, (hour, minute), first in (hours.start_s, (20, 15), 1), (hours.end_s, (7, 40), 2):
        local = (
            datetime(2026, 1, first, hour, minute, tzinfo=zone) + timedelta(d) for d in range(366)
        )
        expected = [f"{time.astimezone(UTC):%FT%T}.000Z" for time in local]
        assert list(map(to_iso, times_s)) == expected
