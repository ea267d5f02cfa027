"""Lists of transmitters, the choice of one for each satellite, and the keys that beat them."""

import json

import pytest

from aosl.model.radio import radio_mode
from tests.cli.running import TRANSMITTERS, aosl
from tests.station.helpers import lines, only, rehearse, write_config

REPEATER = "[V/U FM]\nUP_LOW=145850000\nDOWN_LOW=436795000\nMODE=FM, PL 67.0 Hz"
TRANSPONDER = """# A comment
[Beacon]
DOWN_LOW=435795000
DOWN_HIGH=0

[V/U Linear]
UP_LOW=145900000
UP_HIGH=146000000
DOWN_LOW=435800000
DOWN_HIGH=435900000
INVERT=true
"""


def tuned(config, *flags):
    """Return each satellite's carriers and mode, and the messages of the warnings."""
    columns = "--columns", "satellite,downlink_hz,uplink_hz,mode"
    outcome = aosl("predict", config, "--duration", "1d", *columns, "-f", "json", *flags)
    assert outcome.code == 0, outcome.err
    report = json.loads(outcome.out)
    rows = {row.pop("satellite"): tuple(row.values()) for row in report["windows"]}
    return rows, [(each["code"], each["message"]) for each in report["warnings"]]


def satnogs(folder, *records):
    usual = {"norad_cat_id": 90001, "description": "Beacon", "downlink_low": 145_800_000}
    (folder / "db.json").write_text(json.dumps([usual | each for each in records]))
    return write_config(folder, satellites=["DEMO-LAB"], transmitters="db.json")


def test_each_satellite_takes_its_first_active_transmitter_with_an_uplink(tmp_path):
    rows, warnings = tuned(write_config(tmp_path), "--transmitters", TRANSMITTERS)
    assert rows == {
        "DEMO-LAB": (145_825_000, 145_825_000, "AFSK"),
        "DEMO-HAM-1": (436_800_000, 145_850_000, "FM"),
        "DEMO-HAM-2": (145_950_000, 435_150_000, "USB"),
    }
    assert [code for code, _ in warnings] == ["several_transmitters"] * 2
    assert "'Slow-scan pictures'" in warnings[0][1]


def test_the_stations_keys_each_beat_the_file(tmp_path):
    keys = {
        "transmitter": {"DEMO-LAB": "SLOW-scan*", "DEMO-HAM-2": "cw beacon"},
        "uplink_hz": {"DEMO-HAM-1": 145.855e6},
        "mode": {"DEMO-HAM-2": "usb"},
        "tone_hz": {"DEMO-HAM-1": 74.4},
    }
    config = write_config(tmp_path, keys, transmitters=[TRANSMITTERS])
    assert tuned(config) == (
        {
            "DEMO-LAB": (145_800_000, None, "SSTV"),
            "DEMO-HAM-1": (436_800_000, 145_855_000, "FM"),
            "DEMO-HAM-2": (145_920_000, None, "USB"),
        },
        [],
    )
    shown = aosl("check", config, "--exclude", "DEMO-HAM-2").out
    assert "Slow-scan pictures: down 145.8 MHz SSTV as FM\n" in shown
    assert "down 436.8 MHz FM, up 145.855 MHz FM, tone 74.4 Hz\n" in shown


def test_gpredicts_files_and_their_folder_serve_tracks_and_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trsp").mkdir()
    (tmp_path / "trsp" / "90006.trsp").write_text(REPEATER)
    (tmp_path / "trsp" / "90007.trsp").write_text(TRANSPONDER.replace("\n", "\r\n"))
    config = write_config(tmp_path, transmitters="trsp/")
    shown = aosl("check", config).out
    assert "V/U FM: down 436.795 MHz FM, up 145.85 MHz FM, tone 67.0 Hz\n" in shown
    assert "V/U Linear: down 435.85 MHz USB, up 145.95 MHz LSB, inverting, 100 kHz wide\n" in shown
    assert "DEMO-LAB    no carrier\n" in shown
    flags = "--transmitters", "trsp/90006.trsp", "--sat", "90006"
    row = lines("track", config, *flags, "-f", "jsonl")[0]
    assert row["downlink_doppler_hz"] == pytest.approx(
        -436.795e6 * row["range_rate_km_s"] / 299_792.458, abs=0.01
    )
    events = rehearse(
        config, "--sat", "90006", "--after", 'echo "$AOSL_MODE $AOSL_TRANSMITTER" >> seen'
    )
    assert (tmp_path / "seen").read_text() == "FM V/U FM\n" * len(only(events, "los"))


@pytest.mark.parametrize(
    ("records", "downlink_hz", "codes"),
    [
        ([{"status": "inactive"}, {"downlink_low": 137e6}], 137e6, []),
        ([{"alive": False}], None, []),
        ([{"downlink_drift": 5000, "downlink_high": 145.9e6}], 145.85e6, []),
        ([{"norad_cat_id": 99999, "norad_follow_id": 90001}], 145.8e6, []),
        ([{}, {}], 145.8e6, []),
        ([{"downlink_low": 2200}, {"downlink_low": 137e6}], 137e6, ["skipped_record"]),
        ([{}, {"norad_cat_id": 90002, "downlink_low": "soon"}], 145.8e6, []),
        ([{}, {"norad_cat_id": "x"}], 145.8e6, ["skipped_record"]),
    ],
)
def test_satnogs_records(tmp_path, records, downlink_hz, codes):
    rows, warnings = tuned(satnogs(tmp_path, *records))
    assert (rows["DEMO-LAB"][0], [code for code, _ in warnings]) == (downlink_hz, codes)


@pytest.mark.parametrize(
    ("description", "tone"),
    [
        ("FM (PL 88.5Hz)", "88.5"),
        ("141,3 Hz CTCSS", "141.3"),
        ("no CTCSS since 2019", None),
        ("PLL 100", None),
    ],
)
def test_a_tone_is_read_from_the_description(tmp_path, description, tone):
    shown = aosl("check", satnogs(tmp_path, {"description": description, "uplink_low": 435e6})).out
    assert shown.endswith(f"tone {tone} Hz\n" if tone else "up 435 MHz\n")


def test_a_data_mode_has_the_radios_mode_only_where_that_is_known():
    modes = "FSK AX.100 Mode 5", "BPSK", "DSTAR", "CW", "LoRa", "PSK", "LRPT", None
    assert list(map(radio_mode, modes)) == ["FM", "USB", "D-STAR", "CW", None, None, None, None]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"transmitter": {"DEMO-HAM-1": "Telemetry"}}, "choose 'V/U FM repeater"),
        ({"transmitter": {"DEMO-GEO": "*"}}, "give downlink_hz instead"),
        ({"transmitter": {"DEMO-HAM-9": "*"}}, "no satellite matches"),
        ({"mode": "SSB"}, "mode cannot be 'SSB'"),
        ({"uplink_mode": {"DEMO-LAB": "LBS"}}, "uplink_mode cannot be 'LBS'"),
        ({"tone_hz": 6.7}, "CTCSS"),
        ({"radio": {"uplink_vfo": "B2"}}, "choose Sub, VFOB"),
        ({"radio": "127.0.0.1:4532"}, "takes keys and values"),
        ({"follow_dial": True}, "under a station's `radio`"),
        ({"rotator": {"tolerance_deg": -1}}, "tolerance_deg"),
    ],
)
def test_a_bad_key_is_refused_with_its_place(tmp_path, keys, said):
    outcome = aosl("check", write_config(tmp_path, keys, transmitters=TRANSMITTERS))
    assert outcome.code == 2
    assert "station.yaml:1: " in outcome.err
    assert said in outcome.err


def test_a_transmitter_that_is_gone_may_be_only_a_warning(tmp_path):
    config = write_config(tmp_path, {"transmitter": "Gone"}, satellites=["DEMO-HAM-1"])
    assert "name a file under `transmitters`" in aosl("check", config).err
    rows, warnings = tuned(config, "--transmitters", TRANSMITTERS, "--skip-missing")
    assert (rows["DEMO-HAM-1"][0], warnings[0][0]) == (436.8e6, "missing_transmitter")


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("db.json", "[]", "db.json: this is not a list of transmitters"),
        ("db.json", "[1, 2]", "not a list of transmitters"),
        ("db.json", '{"detail": "Throttled"}', "not a list of transmitters"),
        ("db.json", '[{"norad_cat_id": 1, "tle1": ""}]', "not a list of transmitters"),
        ("db.json", '[{"norad_cat_id": 1,\n', "db.json:2: this is not valid JSON"),
        ("db.json", "<html>Bad gateway</html>", "not a list of transmitters"),
        ("home.qth", "[QTH]\nLAT=48", "not a list of transmitters"),
        ("so-50.trsp", REPEATER, "as in 25544.trsp"),
        ("1.trsp", "[A]\nDOWN_LOW=436.795", "1.trsp:2: DOWN_LOW '436.795' is not a radio"),
        ("1.trsp", "[A]\nDOWN_LOW=436795000\nDOWN_LOW=436796000", "1.trsp:3: DOWN_LOW is repeated"),
        ("1.trsp", "[A]\nDOWN_LOW=436795000\nINVERT=perhaps", "1.trsp:3: "),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, name, content, said):
    (tmp_path / name).write_text(content)
    outcome = aosl("check", write_config(tmp_path, transmitters=name))
    assert (outcome.code, said in outcome.err, "fix: " in outcome.err) == (2, True, True), (
        outcome.err
    )


def test_a_folder_with_no_list_is_refused(tmp_path):
    assert "has no .trsp file" in aosl("check", write_config(tmp_path, transmitters=".")).err
