"""Calendars, as the icalendar library reads them."""

from datetime import UTC, datetime, timedelta

import numpy as np
from icalendar import Calendar

from aosl.model.request import Output
from tests.reports.running import SITE, aosl
from tests.reports.synthetic import START_S, request_of, windows_of, written


def calendar_text(aos, revolution, request=None):
    aos = START_S + np.array(aos, float)
    windows = windows_of(aos, aos + 300, revolution=revolution)
    return written(request or request_of(), [windows], "ics")


def events_of(text):
    calendar = Calendar.from_ical(text)
    assert not [part.errors for part in calendar.walk() if part.errors]
    return calendar.walk("VEVENT")


def uids(text):
    return [str(event["UID"]) for event in events_of(text)]


def test_an_event_covers_its_window_in_utc():
    request = request_of(timezone="Asia/Tokyo", output=Output(reminder_s=610))
    (event,) = events_of(calendar_text([60.7], 1, request))
    assert event.start == datetime(2026, 8, 22, 0, 1, 0, tzinfo=UTC)
    assert event.end == datetime(2026, 8, 22, 0, 6, 1, tzinfo=UTC)
    assert "AOS: 2026-08-22 09:01:00 JST" in event["DESCRIPTION"].splitlines()
    assert event.walk("VALARM")[0].decoded("TRIGGER") == timedelta(seconds=-610)


def test_text_is_escaped_and_folded():
    name = "a;b,c\\d " + "東京é" * 30
    text = calendar_text([60], 1, request_of([name], ["x\r\nEND:VEVENT"]))
    (event,) = events_of(text)
    assert event["SUMMARY"] == f"{name} - x END:VEVENT (45.0°)"
    assert all(len(line.encode()) <= 75 and "\n" not in line for line in text.split("\r\n"))


def test_uids_differ_within_a_revolution_and_without_one():
    assert len(set(uids(calendar_text([0, 400, 800, 1200], [7, 7, np.nan, np.nan])))) == 4


def test_uids_do_not_depend_on_times_or_on_other_revolutions():
    before = uids(calendar_text([0, 6000, 6400], [7, 8, 8]))
    assert uids(calendar_text([6020, 6420], [8, 8])) == before[1:]


def test_uids_survive_newer_elements():
    def predict(epoch, anomaly_deg, revolution):
        lines = [
            f"1 90001U 26001A   {epoch}  .00000000  00000-0  00000-0 0  999",
            f"2 90001  51.6000 {100 - 4.9546 * (float(epoch) - 26060):8.4f} 0001000   0.0000 "
            f"{anomaly_deg:8.4f} 15.50000000{revolution:5}",
        ]
        sums = [sum(int(c) if c.isdigit() else c == "-" for c in line) % 10 for line in lines]
        tle = [f"{line}{digit}" for line, digit in zip(lines, sums, strict=True)]
        flags = (*SITE, "-f", "ics", "--min-elevation", "20")
        return events_of(aosl("predict", *flags, orbits=[{"tle": tle}], start="2026-03-03"))

    # Two days are 31 revolutions, and the node-to-node motion is 7.5 degrees faster.
    old, new = predict("26060.00000000", 10, 100), predict("26062.00000000", 19, 131)
    assert len(old) > 2
    assert [event["UID"] for event in new] == [event["UID"] for event in old]
    assert all(a.start != b.start for a, b in zip(old, new, strict=True))


def test_an_empty_calendar_still_holds_a_component():
    text = calendar_text([], 0)
    assert not events_of(text)
    assert Calendar.from_ical(text).subcomponents
