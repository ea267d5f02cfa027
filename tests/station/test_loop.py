"""Which passes a run follows, and when: through new plans, bad sources and a clock that jumps."""

import shutil
import threading
from collections import Counter

import numpy as np
import pytest

from aosl.astro.timescales import to_iso
from aosl.fields.windows import WINDOW_FIELDS
from aosl.station import planner
from aosl.station.loop import LOS_FIELDS, Duties
from tests.cli.running import FLEET, aosl
from tests.readers.orbits import samples
from tests.station.helpers import (
    HOUR_S,
    START_S,
    ScriptedClock,
    codes,
    jump_to,
    lines,
    only,
    rehearse,
    run_on,
    scheduled,
    seconds,
    write_config,
)


def times(windows):
    return [seconds(window[edge]) for window in windows for edge in ("aos", "los")]


def assert_follows(events, plan):
    """Plans that start at other times may differ in the last millisecond."""
    followed = only(events, "aos")
    assert [each["satellite"] for each in followed] == [each["satellite"] for each in plan]
    assert times(followed) == pytest.approx(times(plan), abs=0.0021)


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path)


@pytest.fixture
def second_pass_s(config):
    return times(scheduled(config)[1:2])


def test_a_rehearsal_follows_the_schedule_through_many_plans(tmp_path):
    config = write_config(tmp_path, duration="4d", satellites=["DEMO-LAB", "DEMO-CAM-*"])
    plan, events = scheduled(config), rehearse(config)
    assert len(only(events, "plan")) == 32
    assert_follows(events, plan)
    steps = only(events, "prepare", "aos", "los", "skip")
    assert [step["event"] for step in steps] == ["prepare", "aos", "los"] * len(plan)
    assert all(step["time"] == step[step["event"]] for step in only(events, "aos", "los"))
    assert only(events, "aos")[0].items() >= plan[0].items()


@pytest.mark.parametrize("hours", [3, 24, 48])
def test_a_pass_across_a_new_plan_or_the_end_of_one_is_followed_once_and_whole(tmp_path, hours):
    config = write_config(tmp_path, satellites=["DEMO-LAB"], duration="4d")
    straddler = scheduled(config, "--start", to_iso(START_S + 48 * HOUR_S))[1]
    start = to_iso(round(sum(times([straddler])) / 2) - hours * HOUR_S)
    span = "--start", start, "--duration", f"{hours + 1}h"
    events = rehearse(config, *span)
    assert_follows(events, scheduled(config, *span))
    assert seconds(only(events, "los")[-1]["time"]) == pytest.approx(
        times([straddler])[1], abs=0.01
    )


def test_a_satellite_that_never_sets_is_one_pass_however_long_the_run(tmp_path):
    config = write_config(tmp_path, satellites=["DEMO-GEO"], duration="5d")
    aos, los = only(rehearse(config), "aos", "los", "skip")
    assert (seconds(aos["time"]), seconds(los["time"])) == (START_S, START_S + 120 * HOUR_S)
    assert los["duration_s"] == 120 * HOUR_S


def test_an_extended_pass_takes_every_field_of_its_end_from_the_new_plan():
    assert set(LOS_FIELDS) == {name for name in WINDOW_FIELDS if "los" in name.split("_")}


@pytest.mark.parametrize(
    ("rotator", "lead_s"),
    [({}, 20), ({"min_azimuth_deg": 0, "max_azimuth_deg": 450, "speed_deg_s": 5}, 20 + 90)],
)
def test_preparation_allows_for_the_lead_and_the_longest_slew(tmp_path, rotator, lead_s):
    config = write_config(tmp_path, {"rotator": rotator}, satellites=["DEMO-LAB"])
    prepare = only(rehearse(config, "--lead", "20s"), "prepare")[1]
    assert seconds(prepare["aos"]) - seconds(prepare["time"]) == pytest.approx(lead_s, abs=0.002)


def test_the_passes_that_were_followed_count_toward_the_needs_of_their_day(tmp_path):
    needs = {"*": {"min_passes_per_day": 2, "max_passes_per_day": 2}}
    config = write_config(tmp_path, duration="3d", schedule={"maximize": "passes", "needs": needs})
    events = rehearse(config)
    days = Counter((each["satellite"], each["aos"][:10]) for each in only(events, "aos"))
    assert list(days.values()) == [2] * 9
    assert not codes(events)


def test_a_gap_that_spans_two_days_counts_from_the_last_pass_of_the_day_before(tmp_path):
    """Each pass costs, so only the gap limit calls for one. A new day must not reset the gap."""
    max_gap_s = 20 * HOUR_S
    rules = {"minimize": "cost", "needs": {"*": {"max_gap_s": max_gap_s}}}
    keys = {"duration": "4d", "satellites": ["DEMO-LAB"], "schedule": rules}
    events = rehearse(write_config(tmp_path, {"cost_per_minute": 1}, **keys))

    edges_s = [START_S, *times(only(events, "aos")), START_S + 96 * HOUR_S]
    gaps_s = np.diff(edges_s)[::2]
    assert gaps_s.max() <= max_gap_s
    # Nor is any pass bought in vain: without it, the gaps on either side would make one too long.
    assert min(np.subtract(edges_s[3::2], edges_s[:-3:2])) > max_gap_s
    assert not codes(events)


def test_a_new_plan_cannot_take_back_a_pass_to_make_room_for_a_better_one(tmp_path):
    start_s = START_S - 1.25 * HOUR_S
    once = {"maximize": "elevation", "needs": {"*": {"max_passes_per_day": 1}}}

    def write(station):
        keys = {"start": to_iso(start_s), "satellites": ["DEMO-LAB"], "schedule": once}
        return write_config(tmp_path, station, **keys)

    (best,) = scheduled(write({}), "--start", to_iso(start_s + 3 * HOUR_S), "--duration", "3h")
    config = write({"during": [{"start": to_iso(start_s), "duration": "1h"}]})
    (first,) = scheduled(config)
    assert best["max_elevation_deg"] > first["max_elevation_deg"]
    clock = ScriptedClock(start_s, {start_s + HOUR_S: lambda _: write({})})
    assert_follows(run_on(clock, config, duration="6h"), [first])


def test_trimmed_passes_are_followed_one_after_another(tmp_path):
    config = write_config(tmp_path, {"turnaround_s": 30}, satellites=["DEMO-[LCH]A*"])
    plan = scheduled(config, "--trim", "--duration", "12h")
    followed = only(rehearse(config, "--trim", "--duration", "12h"), "aos")
    assert all(each["time"] == each["aos"] for each in followed)
    total_s = [sum(each["duration_s"] for each in passes) for passes in (followed, plan)]
    assert total_s[0] == pytest.approx(total_s[1], abs=0.1)
    assert total_s[1] > sum(each["duration_s"] for each in scheduled(config, "--duration", "12h"))


def test_a_new_plan_trims_no_pass_to_a_piece_that_is_over(tmp_path):
    def write(station, **keys):
        return write_config(tmp_path, station, satellites=["DEMO-LAB"], **keys)

    last = scheduled(write({}))[-1]
    hours = {"during": [{"start": last["aos"], "end": last["los"]}], "cost_per_minute": 1}
    rules = {"minimize": "cost", "trim": True, "needs": {"*": {"min_passes_per_day": 1}}}
    late_s = seconds(last["los"]) - 90
    stop = {late_s + 200: jump_to(START_S + 24 * HOUR_S)}
    clock = ScriptedClock(START_S, {START_S + 5: jump_to(late_s), **stop})
    (piece,) = only(run_on(clock, write(hours, schedule=rules), duration="1d"), "aos")
    assert seconds(piece["aos"]) >= late_s - 0.001
    assert piece["duration_s"] == 60


def test_an_ephemeris_need_not_cover_what_is_over(tmp_path):
    ephemeris, start_s = tmp_path / "probe.oem", samples.START_S

    def publish(from_h):
        ephemeris.write_text(samples.oem_kvn(np.arange(from_h * HOUR_S, 8 * HOUR_S, 60)))

    publish(0)
    keys = {"start": to_iso(start_s), "orbits": [str(ephemeris)], "satellites": ["Probe"]}
    clock = ScriptedClock(start_s, {start_s + 2 * HOUR_S: lambda _: publish(2)})
    events = run_on(clock, write_config(tmp_path, **keys), duration="4h")
    assert len(only(events, "plan")) == 2
    assert not codes(events)


def test_an_earlier_schedule_can_be_booked(config, tmp_path):
    booked = tmp_path / "booked.csv"
    assert aosl("schedule", config, "--min-elevation", "20", "-o", booked).code == 0
    events = rehearse(config, "--booked", booked)
    assert_follows(events, scheduled(config, "--booked", booked))
    assert not codes(events)


def test_a_real_run_starts_now_and_outlasts_the_span_of_its_config(tmp_path):
    config = write_config(tmp_path, duration="1h")
    now_s = START_S + 2 * HOUR_S

    def stop(_):
        raise KeyboardInterrupt

    clock = ScriptedClock(now_s, {now_s + 1.1 * HOUR_S: stop})
    with pytest.raises(KeyboardInterrupt):
        run_on(clock, config)
    events = run_on(ScriptedClock(now_s), config, duration="2h")
    assert_follows(events, scheduled(config, "--start", to_iso(now_s), "--duration", "2h"))


def test_a_real_run_waits_for_a_start_in_the_future(config):
    start = to_iso(START_S + 4 * HOUR_S)
    events = run_on(ScriptedClock(START_S), config, start=start, duration="2h")
    assert_follows(events, scheduled(config, "--start", start, "--duration", "2h"))


@pytest.mark.parametrize("station", [{}, {"min_peak_elevation_deg": 25, "min_duration_s": 200}])
def test_it_joins_a_pass_that_is_under_way_whatever_is_left_of_it(tmp_path, station):
    config = write_config(tmp_path, station, satellites=["DEMO-LAB"])
    whole = scheduled(config)[1]
    now_s = round(seconds(whole["los"])) - 30
    aos, los = only(run_on(ScriptedClock(now_s), config, duration="5m"), "aos", "los")
    assert (aos["time"], seconds(aos["aos"]), aos["aos_clipped"]) == (now_s, now_s, True)
    assert aos["duration_s"] == pytest.approx(30, abs=0.5)
    assert los["time"] == pytest.approx(seconds(whole["los"]), abs=0.002)


def test_after_a_suspend_it_names_the_passes_missed_and_joins_the_one_in_progress(config):
    plan = scheduled(config)
    woken_s = seconds(plan[3]["aos"]) + 100
    clock = ScriptedClock(START_S, {seconds(plan[0]["aos"]) + 10: jump_to(woken_s)})
    events = run_on(clock, config, duration="6h")
    assert codes(events) == ["clock_jump"]
    assert times(only(events, "skip")) == times(plan[1:3])
    assert_follows(events, [plan[0], *plan[3:]])
    assert only(events, "los")[0]["time"] == only(events, "aos")[1]["time"] == woken_s


def test_a_jump_beyond_the_plan_gets_a_new_one(config):
    later_s = START_S + 96 * HOUR_S
    events = run_on(ScriptedClock(START_S, {START_S + 5: jump_to(later_s)}), config, duration="99h")
    resumed = [event for event in events if event["time"] >= later_s]
    assert_follows(resumed, scheduled(config, "--start", to_iso(later_s), "--duration", "3h"))


def test_a_clock_that_is_set_back_a_little_does_not_disturb_the_pass(config, second_pass_s):
    aos_s, _ = second_pass_s
    clock = ScriptedClock(START_S, {aos_s + 10: jump_to(aos_s - 20)})
    events = run_on(clock, config, duration="3h")
    assert codes(events) == ["clock_jump"]
    assert_follows(events, scheduled(config, "--duration", "3h"))


def test_a_clock_that_ran_ahead_has_its_passes_followed_at_their_true_time(config, second_pass_s):
    aos_s, _ = second_pass_s
    clock = ScriptedClock(round(aos_s) - 100, {aos_s + 10: jump_to(START_S)})
    events = run_on(clock, config, end=to_iso(START_S + 3 * HOUR_S))
    cut_short = events.index(only(events, "los")[0])
    assert events[cut_short]["time"] == START_S
    assert_follows(events[cut_short:], scheduled(config, "--duration", "3h"))


def test_a_changed_config_rules_from_the_next_plan_but_spares_the_pass_in_progress(tmp_path):
    config = write_config(tmp_path, satellites=["DEMO-LAB"])
    in_progress = scheduled(config, "--duration", "12h")[2]
    now_s = round(seconds(in_progress["aos"])) + 60 - 3 * HOUR_S
    change = {now_s + 1: lambda _: write_config(tmp_path, satellites=["DEMO-HAM-*"])}
    events = run_on(ScriptedClock(now_s, change), config, start=to_iso(now_s), duration="8h")
    spared, *later = (e for e in only(events, "los") if e["time"] > now_s + 3 * HOUR_S)
    assert spared["satellite"] == "DEMO-LAB"
    assert spared["time"] == pytest.approx(seconds(in_progress["los"]), abs=0.002)
    assert {each["satellite"][:8] for each in later} == {"DEMO-HAM"}


def test_sources_that_fail_are_warned_of_once_and_the_last_good_ones_serve(tmp_path):
    orbits = shutil.copy(FLEET, tmp_path)
    config = write_config(tmp_path, orbits=[orbits], satellites=["DEMO-LAB"])
    later_s = START_S + 72 * HOUR_S
    plan = scheduled(config, "--start", to_iso(later_s), "--duration", "2h")

    def spoil(clock):
        (tmp_path / "fleet.tle").write_text("<html>Bad gateway</html>")
        clock.time_s = later_s

    events = run_on(ScriptedClock(START_S, {START_S + 1: spoil}), config, duration="74h")
    assert codes(events) == ["clock_jump", "stale_sources"]
    assert "fleet.tle" in only(events, "warning")[1]["message"]
    assert plan
    assert_follows(events, plan)


def test_a_satellite_that_leaves_the_sources_does_not_freeze_the_others(tmp_path):
    orbits = shutil.copy(FLEET, tmp_path)
    config = write_config(tmp_path, orbits=[orbits], satellites=["DEMO-LAB", "DEMO-HAM-1"])
    later_s = START_S + 72 * HOUR_S
    plan = scheduled(config, "--sat", "DEMO-HAM-1", "--start", to_iso(later_s), "--duration", "12h")

    def drop_the_first(clock):
        (tmp_path / "fleet.tle").write_text(FLEET.read_text().split("\n", 3)[3])
        clock.time_s = later_s

    events = run_on(ScriptedClock(START_S, {START_S + 1: drop_the_first}), config, duration="84h")
    assert codes(events) == ["clock_jump", "missing_satellite"]
    assert plan
    assert_follows(events, plan)


def test_a_plan_that_hangs_and_then_fails_loses_no_pass(config, monkeypatch):
    released = threading.Event()

    def hang(*_):
        released.wait(60)
        raise MemoryError

    def release(_):
        released.set()
        for thread in threading.enumerate():
            if thread.name == "planner":
                thread.join()

    monkeypatch.setattr(planner, "next_plan", hang)
    clock = ScriptedClock(START_S, {START_S + 5.9 * HOUR_S: release})
    clock.is_real = True
    events = run_on(clock, config, Duties(lead_s=0), duration="6h")
    assert codes(events) == ["plan_failed"]
    assert_follows(events, scheduled(config))


def test_other_targets_are_left_out_with_one_warning_which_strict_counts(tmp_path):
    config = write_config(tmp_path, circles=[{"lat_deg": 48, "lon_deg": 11, "radius_km": 2000}])
    events = rehearse(config)
    assert codes(events) == ["unused_target"]
    assert_follows(events, scheduled(config, "--target", "Home"))
    outcome = aosl("run", config, "--rehearse", "1e6", "--strict")
    assert (outcome.code, outcome.err.count("[unused_target]")) == (3, 1)


def test_a_new_plan_values_a_pass_that_is_under_way_at_what_is_left_of_it(tmp_path):
    both = ["DEMO-LAB", "DEMO-HAM-*", "DEMO-CAM-*"]

    def write(satellites):
        return write_config(tmp_path, {"turnaround_s": 1200}, satellites=satellites, duration="1d")

    windows = lines("predict", write(both), "-f", "jsonl")
    long, short = next(
        (first, second)
        for before, first, second, after in zip(*(windows[i:] for i in range(4)), strict=False)
        if 120 < second["duration_s"] < first["duration_s"]
        and 0 < seconds(second["aos"]) - seconds(first["los"]) < 1200
        and seconds(after["aos"]) - seconds(second["los"]) > 1200
        and seconds(before["los"]) < seconds(first["los"]) - 62
    )
    start_s = round(seconds(long["los"])) - 62 - 3 * HOUR_S
    config = write_config(
        tmp_path, {"min_elevation_deg": 89.9}, satellites=both, start=to_iso(start_s)
    )
    clock = ScriptedClock(start_s, {start_s + 10: lambda _: write(both)})
    followed = only(run_on(clock, config, start=to_iso(start_s), duration="3h40m"), "aos")[0]
    assert followed["satellite"] == short["satellite"]
    assert times([followed]) == pytest.approx(times([short]), abs=0.002)
