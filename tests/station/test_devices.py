"""What Hamlib's daemons are told, and what happens when they fail."""

import numpy as np
import pytest

from aosl.errors import Place
from aosl.model.rotator import Travel
from aosl.station import device, hamlib
from aosl.station.hamlib import parse_address
from aosl.station.loop import Duties
from aosl.station.rotctld import RotctldClient
from tests.cli.running import aosl, wait_for
from tests.station.helpers import (
    START_S,
    ScriptedClock,
    codes,
    lines,
    only,
    rehearse,
    run_on,
    scheduled,
    seconds,
    write_config,
)

OVERHEAD = {"min_azimuth_deg": 0, "max_azimuth_deg": 360, "max_elevation_deg": 180}
CARRIERS = {"downlink_hz": 435.3e6, "uplink_hz": 145.9e6}


def address(relay):
    return parse_address(relay.address, 0, Place("--rotator"))


def test_the_rotator_is_sent_along_the_path_that_track_gives_and_parked(tmp_path, dummy):
    rotctld = dummy("rotctld", "-C", "min_az=0,max_az=360,max_el=180")
    config = write_config(tmp_path, {"rotator": OVERHEAD | {"park_deg": [123, 45]}})
    events = rehearse(config, "--rotator", rotctld.address, speed=5000)
    assert not codes(events)
    assert not rotctld.refused
    sent = np.array(rotctld.values("P"))
    is_parked = (sent == [123, 45]).all(axis=1)
    assert is_parked[-1]

    columns = "rotator_azimuth_deg,rotator_elevation_deg,azimuth_rate_deg_s,elevation_rate_deg_s"
    rows = lines("track", config, "--step", "0.2s", "--columns", columns, "-f", "jsonl")
    path, rates = np.hsplit(np.array([list(row.values()) for row in rows]), 2)
    assert (sent[:, 1] > 90).any()
    # Each order falls between two rows, so it is within a step's motion of one of them.
    step_deg = 0.2 * np.hypot(*rates.T)[:, None] + 1e-4
    assert all((np.abs(path - each) < step_deg).all(axis=1).any() for each in sent[~is_parked])
    for window in only(events, "aos"):
        assert np.isclose(sent[:, 0] % 180, window["aos_azimuth_deg"] % 180, atol=1e-3).any()


def test_the_daemons_limits_serve_and_no_config_goes_beyond_them(tmp_path, dummy):
    rotctld = dummy("rotctld", "-C", "min_az=-90,max_az=200,min_el=5,max_el=60")
    assert not codes(rehearse(write_config(tmp_path), "--rotator", rotctld.address))
    assert min(rotctld.values("P"))[0] < 0
    assert rotctld.orders[-1] == "K"
    config = write_config(tmp_path, {"rotator": OVERHEAD})
    assert codes(rehearse(config, "--rotator", rotctld.address)) == ["rotator_limits"]
    assert not rotctld.refused


def test_the_radio_follows_doppler_and_is_never_keyed(tmp_path, dummy):
    rigctld = dummy("rigctld")
    config = write_config(tmp_path, CARRIERS, satellites=["DEMO-LAB"], duration="1h")
    (aos,) = only(rehearse(config, "--radio", rigctld.address), "aos")
    assert {command.split()[0] for command in rigctld.orders} == set("FGISMUV")
    downlinks_hz = [hertz for hertz in rigctld.values("F") if hertz[0] > 400e6]
    for edge, index in ("aos", 0), ("los", -1):
        span = "--start", aos[edge], "--duration", "1s"
        row = lines("track", config, "--all", *span, "-f", "jsonl")[0]
        factor = row["range_rate_km_s"] / 299_792.458
        assert downlinks_hz[index] == pytest.approx([435.3e6 * (1 - factor)], abs=1)
        assert rigctld.values("I")[index] == pytest.approx([145.9e6 * (1 + factor)], abs=1)


@pytest.mark.parametrize("mode", ["gone", "mute"])
def test_a_daemon_that_fails_in_mid_pass_is_warned_of_and_found_again(
    tmp_path, dummy, monkeypatch, mode
):
    monkeypatch.setattr(hamlib, "TIMEOUT_S", 0.5)
    monkeypatch.setattr(device, "RETRY_S", 0.01)
    rotctld = dummy("rotctld")
    config = write_config(tmp_path, satellites=["DEMO-LAB"], duration="3h")
    first, second = scheduled(config)

    def mend(_):
        rotctld.heard.clear()
        rotctld.mode = "well"
        wait_for(lambda: rotctld.orders)

    script = {
        seconds(first["aos"]) + 30: lambda _: setattr(rotctld, "mode", mode),
        seconds(second["aos"]) - 600: mend,
    }
    duties = Duties(rotator=address(rotctld))
    events = run_on(ScriptedClock(START_S, script), config, duties, duration="3h")
    assert codes(events) == ["device_lost", "device_back"]
    assert len(only(events, "los")) == 2
    assert rotctld.orders[0] == "K"  # What it was told while it was away.
    assert rotctld.values("P")[-1][0] % 360 == pytest.approx(second["los_azimuth_deg"], abs=1e-3)


def test_a_server_that_cannot_give_its_frequency_is_lost_and_never_said_to_be_back(
    tmp_path, relay, monkeypatch
):
    monkeypatch.setattr(device, "RETRY_S", 0.01)

    def answer(line):
        if not line.startswith(b"F"):
            raise ConnectionError  # So the server hangs up.
        return b"RPRT 0\n"

    config = write_config(tmp_path, CARRIERS, satellites=["DEMO-LAB"], duration="3h")
    events = rehearse(config, "--radio", relay(answer).address)
    assert codes(events) == ["device_lost"]
    assert "when sent 'f'" in only(events, "warning")[0]["message"]


def test_a_refusal_is_warned_of_once_and_the_rest_goes_on(tmp_path, relay):
    answers = {b"f": b"145000000\nVFOA\n", b"F": b"RPRT 0\n"}
    receiver = relay(lambda line: answers.get(line[:1], b"RPRT -11\n"))
    events = rehearse(write_config(tmp_path, CARRIERS), "--radio", receiver.address)
    assert codes(events) == ["device_refused"] * 3  # The split, the uplink, and `f` standing still.
    assert len(receiver.values("F")) >= 2 * len(only(events, "aos"))


@pytest.mark.parametrize(
    ("state", "limits"),
    [
        (b"0\n901\n-180.000000\n180.000000\n0.000000\n90.000000\n", Travel(-180, 180, 0, 90)),
        (b"1\n2\nmin_az=0\nmax_az=450\nmin_el=0\nmax_el=0\nnew=x\ndone\n", Travel(0, 450, 0, 0)),
        (b"0\n2\n0\n360\n0\n90\n1\n", Travel(-180, 180, 0, 90)),
        (b"RPRT -4\n", Travel()),
    ],
)
def test_the_limits_are_read_in_each_version_of_the_protocol(relay, state, limits):
    client = RotctldClient(
        address(relay(lambda line: state if b"state" in line else b"RPRT -4\n")), print
    )
    client.open()
    client.close()
    assert client.stops.allowed == limits


@pytest.mark.parametrize(("flag", "program"), [("--rotator", "rotctld"), ("--radio", "rigctld")])
def test_a_daemon_that_is_not_there_ends_the_run_with_the_command_to_start_one(
    tmp_path, closed_port, flag, program
):
    outcome = aosl("run", write_config(tmp_path), "--rehearse", 9, flag, f"127.0.0.1:{closed_port}")
    assert (outcome.code, outcome.out) == (1, "")
    assert f"{program} -m 1 -T 127.0.0.1 -t {closed_port}" in outcome.err


def test_a_radio_is_never_given_the_rotators_orders(tmp_path, dummy):
    rigctld = dummy("rigctld")
    outcome = aosl("run", write_config(tmp_path), "--rehearse", 9, "--rotator", rigctld.address)
    assert (outcome.code, rigctld.orders) == (1, [])
    assert "there is no rotctld" in outcome.err
