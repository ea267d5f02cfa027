"""`aosl run` through Hamlib's real rotator back ends, and through servers that are not Hamlib."""

import socket
import threading
import time

import numpy as np
import pytest

from aosl.station import device, hamlib
from tests.cli.running import wait_for
from tests.station.controllers import Easycomm, Gs232b
from tests.station.helpers import codes, follow, lines, only, rehearse, scheduled, write_config
from tests.station.test_rotator import error_deg, worst_error_deg

MANY_PASSES = {"duration": "24h", "satellites": ["DEMO-LAB", "DEMO-HAM-*"]}
ONE_PASS = {"duration": "1h", "satellites": ["DEMO-LAB"]}


def azimuths(low_deg, high_deg):
    return {"min_azimuth_deg": low_deg, "max_azimuth_deg": high_deg}


def watch(config, controller, step_s):
    """Return the events and, for each pass, the controller's positions and the true directions."""
    passes = {}

    def look(status):
        controller.catch_up()
        aim = status.equipment.aim
        row = *controller.position, aim.azimuth_deg, aim.elevation_deg
        passes.setdefault(status.current.slot, []).append(row)

    events = follow(config, step_s, look, rotator=controller.address)
    return events, [np.transpose(rows).reshape(2, 2, -1) for rows in passes.values()]


@pytest.mark.parametrize(
    ("controller", "flags", "settings", "rotator", "ahead_deg", "warnings"),
    [
        (Gs232b, [], "", {}, 0, []),
        (Gs232b, [], "", azimuths(0, 450), 0, []),
        (Gs232b, [], "", azimuths(-180, 450), 0, ["rotator_limits"]),
        (Gs232b, [], "south_zero=1", {}, 180, []),
        (Gs232b, [], "south_zero=1", azimuths(180, 540), 180, []),
        (Gs232b, [], "south_zero=1", azimuths(0, 450), 180, ["rotator_limits"]),
        (Gs232b, ["-o", "-10"], "", {}, -10, []),
        (Gs232b, ["-o", "-15"], "", azimuths(0, 450), -15, ["rotator_limits"]),
        (Gs232b, ["-o", "10"], "", azimuths(0, 450), 10, ["rotator_limits"]),
        (Gs232b, ["-o", "-15"], "max_az=360", {}, -15, []),
        (Gs232b, ["-o", "10"], "max_az=360", azimuths(-10, 350), 10, []),
        (Easycomm, [], "min_az=-30,max_az=330", azimuths(-30, 330), 0, []),
        (Gs232b, ["-o", "-180"], "", {}, 180, []),
        (Gs232b, ["-o", "-180"], "", azimuths(180, 630), 180, []),
        (Easycomm, [], "south_zero=1", {}, 180, []),
        (Easycomm, [], "min_az=-180,max_az=180", {}, 0, []),
        (Easycomm, ["-o", "10"], "", {}, 10, []),
        (Easycomm, ["-o", "-180"], "", {}, 180, []),
        (Easycomm, ["-o", "-180"], "", azimuths(180, 540), 180, []),
        (Easycomm, ["-o", "-180"], "max_az=450", azimuths(180, 630), 180, []),
        (Easycomm, ["-o", "180"], "max_az=450", azimuths(-180, 270), 180, []),
    ],
)
def test_the_antenna_points_at_the_satellite_and_never_swings_round_in_a_pass(
    tmp_path, plug_in, controller, flags, settings, rotator, ahead_deg, warnings
):
    """`ahead_deg` is how far the controller's count is from the true azimuth."""
    controller = plug_in(controller(), *flags, settings=settings)
    config = write_config(tmp_path, {"rotator": rotator}, **MANY_PASSES)
    events, passes = watch(config, controller, 45)
    assert codes(events) == warnings
    assert len(passes) > 10
    for position_deg, true_deg in passes:
        # The GS-232B rounds each axis to a degree.
        assert error_deg(position_deg - [[ahead_deg], [0]], true_deg).max() < 0.75
        assert np.abs(np.diff(position_deg[0])).max() < 180


def test_a_flip_that_stops_short_of_the_horizon_is_better_than_a_swing(tmp_path, plug_in):
    controller = plug_in(Gs232b(), "-O", "5")
    events, passes = watch(write_config(tmp_path, {}, **MANY_PASSES), controller, 45)
    assert not codes(events)
    assert max(position_deg[1].max() for position_deg, _ in passes) == 180
    for position_deg, true_deg in passes:
        assert error_deg(position_deg - [[0], [5]], true_deg).max() < 5.75
        assert np.abs(np.diff(position_deg[0])).max() < 180


def test_stops_that_the_daemon_refuses_give_way_to_its_own(tmp_path, plug_in):
    controller = plug_in(Easycomm(), settings="min_az=-90,max_az=300")
    config = write_config(tmp_path, {"rotator": azimuths(0, 360)}, **MANY_PASSES)
    events, passes = watch(config, controller, 45)
    assert codes(events) == ["rotator_limits"]
    assert "keeping to azimuth 0 to 300" in only(events, "warning")[0]["message"]
    assert min(controller.moves)[0] >= 0
    assert all(np.median(error_deg(*each)) < 0.1 for each in passes)


def test_a_gs232_whose_stop_is_in_the_south_goes_through_north(tmp_path, plug_in):
    controller = plug_in(Gs232b())
    config = write_config(tmp_path, {"rotator": azimuths(-180, 180)}, **MANY_PASSES)
    events, passes = watch(config, controller, 45)
    assert not codes(events)
    for position_deg, _ in passes:
        assert np.abs(np.diff((position_deg[0] + 179.5) % 360)).max() < 180


@pytest.mark.parametrize("controller", [Gs232b, Easycomm])
def test_a_controller_that_is_off_is_warned_of_and_gets_its_position_when_back(
    tmp_path, plug_in, controller
):
    controller = plug_in(controller(), settings="timeout=100,retry=0")
    controller.is_on = False
    config = write_config(
        tmp_path, {"rotator": {"tolerance_deg": 5}}, satellites=["DEMO-GEO"], duration="5m"
    )

    def switch_on(status):
        controller.is_on = True
        time.sleep(0.01)

    events = follow(
        config, 0.5, lambda s: controller.moves or switch_on(s), rotator=controller.address
    )
    assert codes(events) == ["device_lost", "device_back"]
    assert "RPRT -5" in only(events, "warning")[0]["message"]
    assert controller.moves[0][0] == pytest.approx(only(events, "aos")[0]["aos_azimuth_deg"], abs=1)


def test_a_controller_without_position_feedback_gets_no_warning(tmp_path, plug_in):
    first = Easycomm()
    first.model = 201  # Easycomm I only listens.
    events = rehearse(write_config(tmp_path, **ONE_PASS), "--rotator", plug_in(first).address)
    assert not codes(events)
    assert first.moves


def test_a_slow_back_end_gets_its_moves_with_one_warning(tmp_path, plug_in, monkeypatch):
    monkeypatch.setattr(hamlib, "TIMEOUT_S", 0.3)  # With the delay below, as 3 s is to 5 s.
    controller = plug_in(Gs232b(), settings="post_write_delay=500")
    config = write_config(tmp_path, {"rotator": {"park_deg": [7, 8]}}, **ONE_PASS)
    events = rehearse(config, "--rotator", controller.address)
    (window,) = scheduled(config)
    assert codes(events) == ["device_slow"]
    assert controller.moves[0][0] % 180 == round(window["aos_azimuth_deg"]) % 180
    assert controller.moves[-1] == (7, 8)


@pytest.mark.parametrize("known", [b"pP", b"P"])
def test_a_server_that_ignores_most_commands_gets_its_moves_with_one_warning(
    tmp_path, relay, monkeypatch, known
):
    monkeypatch.setattr(hamlib, "TIMEOUT_S", 0.3)
    answers = {b"p": b"0\n0\n", b"P": b"RPRT 0\n"}
    server = relay(lambda line: answers[line[:1]] if line[:1] in known else b"")
    config = write_config(tmp_path, satellites=["DEMO-LAB"], duration="3h")
    events = rehearse(config, "--rotator", server.address)
    assert codes(events) == ["rotator_limits"]
    assert server.values("P")[-1][0] == pytest.approx(
        scheduled(config)[-1]["los_azimuth_deg"], abs=1e-3
    )


def test_an_answer_that_trickles_in_times_out_as_a_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(hamlib, "TIMEOUT_S", 0.2)
    monkeypatch.setattr(device, "RETRY_S", 60)
    sent = []

    def trickle(server):
        with server.accept()[0] as connection, pytest.raises(ConnectionError):  # noqa: PT012
            while True:
                sent.append(connection.send(b"1"))
                time.sleep(0.02)

    with socket.create_server(("127.0.0.1", 0)) as server:
        thread = threading.Thread(target=trickle, args=(server,))
        thread.start()
        address = f"127.0.0.1:{server.getsockname()[1]}"
        events = rehearse(write_config(tmp_path, **ONE_PASS), "--rotator", address)
        wait_for(lambda: not thread.is_alive())
    assert codes(events) == ["device_lost"]
    assert "did not finish its answer" in only(events, "warning")[0]["message"]


def test_a_tolerance_spares_the_relays_and_is_never_exceeded(tmp_path, plug_in):
    moves = {}
    for tolerance_deg in 0, 2:
        controller = plug_in(Easycomm())
        config = write_config(tmp_path, {"rotator": {"tolerance_deg": tolerance_deg}}, **ONE_PASS)
        _, [(position_deg, true_deg)] = watch(config, controller, 1)
        assert error_deg(position_deg, true_deg).max() < tolerance_deg + 0.08  # It has 1 decimal.
        moves[tolerance_deg] = np.transpose(controller.moves)
    assert moves[0].shape[1] > len(true_deg[0])
    assert error_deg(moves[2][:, 1:], moves[2][:, :-1]).min() > 2 - 0.15


def test_a_slow_mount_is_sent_over_the_top_of_a_high_pass(tmp_path, plug_in):
    beneath = lines(
        "track",
        write_config(tmp_path, **ONE_PASS),
        "--columns",
        "subpoint_lat_deg,subpoint_lon_deg",
        "-f",
        "jsonl",
    )[300]
    site = {"lat_deg": beneath["subpoint_lat_deg"] + 0.5, "lon_deg": beneath["subpoint_lon_deg"]}
    config = write_config(tmp_path, site | {"rotator": {"speed_deg_s": 2}}, **ONE_PASS)
    events, [(position_deg, true_deg)] = watch(config, plug_in(Gs232b()), 1)
    (window,) = only(events, "aos")
    assert 82 < window["max_elevation_deg"] < 86
    # The GS-232B rounds each axis to a degree.
    assert worst_error_deg(position_deg, true_deg, 2) < 90 - window["max_elevation_deg"] + 0.75
