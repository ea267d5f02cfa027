"""Each command and flag reaches the stage that it is meant for."""

import json
import re
import subprocess
import sys
from itertools import pairwise

import pytest

from aosl import __version__
from tests.cli.running import FLEET, MADRID, NETWORK, PROGRAM, QUESTION, ROOT, START, aosl

FLEET_QUESTION = ("--orbits", FLEET, "--sat", "DEMO-?AM*", "--station", MADRID, "--start", START)


def write_config(folder, **keys):
    site = {"name": "Madrid", "lat_deg": 40.43, "lon_deg": -4.25, "alt_m": 830}
    config = {"orbits": [str(FLEET)], "satellites": ["DEMO-?AM*"], "stations": [site]}
    path = folder / "aosl.yaml"
    path.write_text(json.dumps(config | {"start": START} | keys))
    return path


def test_version():
    assert aosl("--version") == (0, f"aosl {__version__}\n", "")


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_help_and_small_runs_load_nothing_heavy():
    heavy = {"yaml", "rich", "skyfield", "shapely", "urllib.request", "aosl.workers.pool"}
    assert not imported_by("predict", "--help") & (heavy | {"numpy"})
    assert imported_by("predict", *QUESTION, "-f", "csv") & (heavy | {"numpy"}) == {"numpy"}


def test_a_small_run_loads_no_feature_that_it_does_not_use():
    """Start-up is most of a small run, and each module adds about 0.2% to it."""
    question = "--orbits", FLEET, "--stations", NETWORK, "--start", START, "--format", "csv"
    loaded = imported_by("predict", *question)
    unused = (
        *("aosl.scheduling", "aosl.statistics", "aosl.station", "aosl.tracking"),
        *("aosl.engine.links", "aosl.geometry.region", "aosl.config.targets.pointings"),
        *("aosl.readers.text.markup", "aosl.reports.table", "json", "zoneinfo"),
    )
    assert [name for name in loaded if name.startswith(unused)] == []
    # Before raising this, import the new module where it is used, or run `make benchmark`.
    assert sum(name.startswith("aosl") for name in loaded) <= 165


@pytest.mark.parametrize(
    ("flags", "keys"),
    [
        ("--min-elevation 10", {"min_elevation_deg": 10}),
        ("--min-elevation -2", {"min_elevation_deg": -2}),
        ("--mask sample_data/hills.csv", {"mask": str(ROOT / "sample_data" / "hills.csv")}),
        ("--max-range 1500", {"max_range_km": 1500}),
        ("--refraction radio", {"refraction": "radio"}),
        ("--light-time receive", {"light_time": "receive"}),
        ("--sunlit", {"sunlit": True}),
        ("--no-sunlit", {"sunlit": False}),
        ("--min-sun-elevation 5", {"min_sun_elevation_deg": 5}),
        ("--max-sun-elevation -5", {"max_sun_elevation_deg": -5}),
        ("--visible", {"sunlit": True, "max_sun_elevation_deg": -6}),
        ("--max-off-nadir 50", {"max_off_nadir_deg": 50}),
        ("--min-duration 10m", {"min_duration_s": 600}),
        ("--min-peak-elevation 30", {"min_peak_elevation_deg": 30}),
    ],
)
def test_a_condition_flag_does_what_its_key_does(tmp_path, monkeypatch, flags, keys):
    monkeypatch.chdir(ROOT)
    by_flag = aosl("predict", *FLEET_QUESTION, *flags.split(), "-f", "csv").rows
    assert by_flag
    assert by_flag == aosl("predict", write_config(tmp_path, defaults=keys), "-f", "csv").rows
    assert by_flag != aosl("predict", *FLEET_QUESTION, "-f", "csv").rows


@pytest.mark.parametrize(
    ("flags", "keys"),
    [
        ("--turnaround 30m", {"turnaround_s": 1800}),
        ("--maximize elevation", {"maximize": "elevation"}),
        ("--antennas 2 --time-limit 20s", {"antennas": 2}),
        ("--exclusive-satellites", {"exclusive_satellites": True}),
    ],
)
def test_a_schedule_flag_does_what_its_key_does(tmp_path, flags, keys):
    pytest.importorskip("highspy")
    question = ("--stations", NETWORK, "-f", "csv")
    by_key = aosl("schedule", write_config(tmp_path, schedule=keys), *question).rows
    plain = write_config(tmp_path)
    assert by_key == aosl("schedule", plain, *question, *flags.split()).rows
    assert by_key != aosl("schedule", plain, *question).rows


def test_explain_lists_every_pass():
    question = (*FLEET_QUESTION, "-f", "csv")
    explained = aosl("schedule", *question, "--explain").rows
    assert [w["aos"] for w in explained] == [w["aos"] for w in aosl("predict", *question).rows]
    kept = [w["aos"] for w in explained if not w["displaced_by"]]
    assert kept == [w["aos"] for w in aosl("schedule", *question).rows]


def test_a_southern_station_is_not_taken_for_a_flag():
    outcome = aosl("check", "--station", "-33.9,18.4", "--station", "West=10,350")
    assert "33.9000 S 18.4000 E" in outcome.out
    assert "10.0000 N 10.0000 W" in outcome.out


def test_track_takes_step_span_carriers_and_unwrapping():
    flags = "--all --step 30 --downlink-hz 145.8e6 --unwrap-azimuth -f csv"
    rows = aosl("track", *QUESTION, *flags.split()).rows
    assert len(rows) == 24 * 120 + 1
    for row in rows:
        first_order_hz = -145.8e6 * float(row["range_rate_km_s"]) / 299792.458
        assert float(row["downlink_doppler_hz"]) == pytest.approx(first_order_hz, abs=0.2)
    unwrapped_deg = [float(row["azimuth_unwrapped_deg"]) for row in rows]
    assert max(abs(b - a) for a, b in pairwise(unwrapped_deg)) <= 180


@pytest.mark.parametrize(
    "flags",
    ["--step 0.01s", "--step nan", "--step -1", "-f ics", "--all --step 0.1 --duration 3600d"],
)
def test_track_refuses(flags):
    outcome = aosl("track", *QUESTION, *flags.split())
    assert (outcome.code, outcome.out) == (2, "")


def test_the_configs_output_file_is_for_windows_only(tmp_path):
    config = write_config(tmp_path, output={"format": "csv", "file": "out", "columns": ["aos"]})
    assert aosl("predict", config) == (0, "", "")
    written = (tmp_path / "out").read_text()
    assert written.startswith("aos\n2026")
    assert aosl("predict", config, "-o", "-").out == written
    assert int(aosl("summary", config).rows[-1]["passes"]) == len(written.splitlines()) - 1
    assert (tmp_path / "out").read_text() == written


def test_init_writes_a_config_that_runs(tmp_path):
    folder = tmp_path / "new" / "folder"
    assert aosl("init", folder).code == 0
    outcome = aosl("predict", folder / "aosl.yaml", "--strict", "-f", "csv")
    assert {row["target"] for row in outcome.rows} == {"Madrid", "Cape Town", "Paris"}


@pytest.mark.parametrize("command", ["predict", "track", "schedule", "summary", "check"])
def test_a_command_without_inputs_reads_the_folders_config(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert aosl(command).code == 2
    config = write_config(tmp_path, duration="4h")
    named, unnamed = aosl(command, config.name), aosl(command)
    assert "Madrid" in named.out
    assert unnamed == named._replace(err=f"using aosl.yaml\n{named.err}")
    assert aosl(command, "-q").err == ""


@pytest.mark.parametrize(
    "arguments",
    [
        ("predict", *QUESTION),
        ("check", "--orbits", FLEET, "--start", START),
        ("check", "--station", MADRID, "--start", START),
        ("coverage", "--orbits", FLEET, "--start", START, "--duration", "1h", "--spacing", 900),
    ],
)
def test_flags_that_suffice_leave_the_folders_config_unread(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    without = aosl(*arguments)
    write_config(tmp_path, defaults={"min_elevation_deg": 30})
    assert aosl(*arguments) == without
    assert without.code == 0


def test_the_starters_commented_keys_are_right_too(tmp_path):
    aosl("init", tmp_path)
    config = tmp_path / "aosl.yaml"
    examples = r"^( *)# (?=\w+:| *- \{(?!file))"
    config.write_text(re.sub(examples, r"\1", config.read_text(), flags=re.MULTILINE))
    outcome = aosl("check", config, "--sat", "*")
    assert outcome.code == 0, outcome.err
    assert all(name in outcome.out for name in ("Home", "Gulf", "Range"))


def test_init_writes_nothing_if_a_file_is_in_the_way(tmp_path):
    mine = tmp_path / "sample.tle"
    mine.write_text("mine")
    assert aosl("init", tmp_path).code == 2
    assert list(tmp_path.iterdir()) == [mine]
    assert mine.read_text() == "mine"
