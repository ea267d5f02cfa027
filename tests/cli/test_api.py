import json
import pickle
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import aosl
from tests.cli import running
from tests.cli.running import FLEET, QUESTION, ROOT

DEMO = ROOT / "configs" / "demo.yaml"
KEYS = {
    "orbits": FLEET,
    "satellites": "DEMO-LAB",
    "stations": [{"name": "Madrid", "lat_deg": 40.43, "lon_deg": -4.25, "alt_m": 830}],
    "start": datetime(2026, 3, 1, tzinfo=UTC),
}


def test_predict_gives_what_the_command_does():
    report = json.loads(running.aosl("predict", *QUESTION, "-f", "json").out)["windows"]
    result = aosl.predict(**KEYS)
    assert list(result.columns) == list(report[0])
    for row, window in zip(result, report, strict=True):
        assert (row.satellite, row["norad_id"], f"{row.aos}Z") == ("DEMO-LAB", 90001, window["aos"])
        assert row.max_elevation_deg == pytest.approx(window["max_elevation_deg"], abs=1e-4)


def test_track_gives_what_the_command_does():
    rows = running.aosl("track", *QUESTION, "--step", "1m", "-f", "csv").rows
    result = aosl.track(KEYS, step=timedelta(minutes=1))
    assert rows
    assert result["range_km"] == pytest.approx([float(row["range_km"]) for row in rows], abs=1e-6)
    assert len(aosl.track(KEYS, step=600, all=True, duration="1h")) == 7


def test_arguments_beat_the_config_file():
    result = aosl.predict(str(DEMO), targets=["Madrid"], duration="24h", columns=["aos", "target"])
    assert list(result.columns) == ["aos", "target"]
    assert set(result["target"]) == {"Madrid"}
    assert result["aos"].max() > np.datetime64("2026-03-01T03:00")


@pytest.mark.parametrize("duration", ["3h", "1s"])
def test_a_result_goes_straight_into_pandas_even_if_empty(duration):
    pandas = pytest.importorskip("pandas")
    result = aosl.predict(DEMO, duration=duration)
    frame = pandas.DataFrame(result)
    assert frame.shape == (len(result), 14)
    assert frame.empty == (duration == "1s")
    assert (frame["aos"].dtype.kind, frame["aos_clipped"].dtype.kind) == ("M", "b")
    assert list((frame["los"] - frame["aos"]).dt.total_seconds()) == pytest.approx(
        result.duration_s
    )


def test_warnings_are_carried_not_printed(capsys):
    result = aosl.predict(KEYS, start="2026-04-01")
    for copy in (result, result[result["duration_s"] > 60], pickle.loads(pickle.dumps(result))):
        assert isinstance(copy, aosl.Result)
        assert [(w.code, w.satellite) for w in copy.warnings] == [("stale_elements", "DEMO-LAB")]
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("keys", "words"), [({"duraton": "1h"}, "duration"), ({"jobs": 0}, "jobs")]
)
def test_mistakes_raise_input_error(keys, words):
    with pytest.raises(aosl.InputError, match=words):
        aosl.predict(**KEYS, **keys)


def test_every_public_name_resolves():
    assert all(callable(getattr(aosl, name)) and name in dir(aosl) for name in aosl.__all__)
    assert not hasattr(aosl, "Config")
