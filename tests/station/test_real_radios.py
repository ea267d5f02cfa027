"""`aosl run` through Hamlib's real radio back ends: what the radio is set to, and when not."""

import copy
import time

import pytest

from aosl.astro.timescales import to_iso
from aosl.station import device, hamlib, rigctld
from tests.cli.running import TRANSMITTERS, wait_for
from tests.station.helpers import (
    codes,
    follow,
    lines,
    only,
    rehearse,
    scheduled,
    seconds,
    write_config,
)
from tests.station.radios import Ft817, Ic705, Ic910, Ic9700

FM, LINEAR, PACKET = "DEMO-HAM-1", "DEMO-HAM-2", "DEMO-LAB"
CACHE_S = 0.6  # Hamlib keeps a reading for half a second.
RADIOS = {
    "IC-9700": Ic9700,
    "IC-9700 out of satellite mode": lambda: Ic9700(is_satellite_mode=False),
    "IC-910": Ic910,
    "IC-705": Ic705,
    "FT-817": Ft817,
}


def connected(plug_in, radio, **options):
    radio = plug_in(radio, **options)
    time.sleep(CACHE_S)
    radio.changes.clear()
    return radio


def station(folder, satellites, keys=None, **more):
    keys = {"transmitter": {LINEAR: "*transponder*", PACKET: "*packet*"}, **(keys or {})}
    return write_config(folder, keys, transmitters=TRANSMITTERS, satellites=satellites, **more)


def part_of_a_pass(folder, satellite, keys, length_s):
    """Return a config whose span lies at the middle of a pass, where Doppler changes fastest."""
    window = scheduled(station(folder, [satellite], duration="12h"))[0]
    start = to_iso(round(seconds(window["max_elevation_time"])))
    return station(folder, [satellite], keys, start=start, duration=f"{length_s}s")


def factor(config, status):
    """Return 1 + range rate / c at a step, from `track`."""
    span = "--start", to_iso(status.now_s), "--duration", "1s"
    flags = "--all", "--sat", status.current.fields["satellite"], "-f", "jsonl", "-q"
    return 1 + lines("track", config, *span, *flags)[0]["range_rate_km_s"] / 299_792.458


def settings(radio):
    """Return all that can be put back. An FT-817 cannot say which tone it has."""
    state = radio.snapshot()
    if isinstance(radio, Ft817):
        state["bands"] = [(*vfo[:2], vfo[3]) for vfo in state["bands"][0]]
    return state


@pytest.mark.parametrize("name", RADIOS)
def test_each_pass_has_its_own_settings_and_the_operators_come_back(tmp_path, plug_in, name):
    radio = connected(plug_in, RADIOS[name]())
    before, seen = settings(radio), []
    config = station(tmp_path, [FM, LINEAR], duration="8h")

    def look(status):
        vfos = copy.deepcopy((radio.receiving, radio.sending))
        seen.append((status.current.fields["satellite"], factor(config, status), *vfos))
        assert radio.is_satellite_mode == isinstance(radio, Ic9700 | Ic910)

    events = follow(config, 400, look, radio=radio.address)
    assert not codes(events)
    assert {satellite for satellite, *_ in seen} == {FM, LINEAR}
    for satellite, ratio, receiving, sending in seen:
        downlink_hz, uplink_hz, *rest = {
            FM: (436.8e6, 145.85e6, "FM", "FM", 67.0),
            LINEAR: (145.95e6, 435.15e6, "USB", "LSB", False),
        }[satellite]
        assert receiving.hz == pytest.approx(downlink_hz * (2 - ratio), abs=10)
        step_hz = 200 if satellite == FM and isinstance(radio, Ic705 | Ft817) else 10
        assert sending.hz == pytest.approx(uplink_hz * ratio, abs=step_hz)
        assert [receiving.mode, sending.mode, sending.tone_on and sending.tone_hz] == rest
    assert settings(radio) == before
    assert not radio.was_keyed


@pytest.mark.parametrize("name", RADIOS)
def test_an_uplink_in_the_downlinks_band_is_a_plain_split(tmp_path, plug_in, name):
    radio = connected(plug_in, RADIOS[name]())
    before, config = settings(radio), part_of_a_pass(tmp_path, PACKET, {}, 60)

    def look(status):
        ratio = factor(config, status)
        assert (radio.is_split, radio.is_satellite_mode) == (True, False)
        assert radio.receiving.hz == pytest.approx(145.825e6 * (2 - ratio), abs=10)
        assert radio.sending.hz == pytest.approx(145.825e6 * ratio, abs=10)
        assert radio.receiving.mode == radio.sending.mode == "FM"

    assert not codes(follow(config, 30, look, radio=radio.address))
    assert settings(radio) == before


@pytest.mark.parametrize("name", RADIOS)
def test_a_pass_with_no_uplink_has_no_split_and_one_with_no_carrier_a_warning(
    tmp_path, plug_in, name
):
    radio = RADIOS[name]()
    radio.is_split = not radio.is_satellite_mode
    before, seen = settings(connected(plug_in, radio)), set()
    keys = {"downlink_hz": {FM: 145.8e6}, "mode": {FM: "FM"}}
    config = write_config(tmp_path, keys, satellites=[PACKET, FM])

    def look(status):
        seen.add(satellite := status.current.fields["satellite"])
        if satellite == FM:
            assert (round(radio.receiving.hz, -5), radio.receiving.mode) == (145.8e6, "FM")
            assert not radio.is_split
        else:
            assert settings(radio) == before

    events = follow(config, 900, look, radio=radio.address)
    assert seen == {PACKET, FM}
    assert [(each["code"], each["satellite"]) for each in only(events, "warning")] == [
        ("no_carrier", PACKET)
    ]
    assert events.index(only(events, "warning")[0]) < events.index(only(events, "aos")[0])
    assert settings(radio) == before


@pytest.mark.parametrize(
    ("name", "is_retuned"), [("FT-817", False), ("IC-705", False), ("IC-9700", True)]
)
def test_only_a_full_duplex_radio_is_retuned_while_it_transmits(
    tmp_path, plug_in, name, is_retuned
):
    radio, heard = connected(plug_in, RADIOS[name]()), []
    answer = radio.answer
    radio.answer = lambda command: heard.append((radio.is_transmitting, command)) or answer(command)
    keyed, tuned = iter([True, True, False, False]), []

    def look(_):
        tuned.append((radio.receiving.hz, radio.sending.hz))
        radio.is_transmitting = next(keyed)
        time.sleep(CACHE_S)

    assert not codes(follow(part_of_a_pass(tmp_path, FM, {}, 40), 10, look, radio=radio.address))
    assert (tuned[0] != tuned[1] != tuned[2]) == is_retuned
    assert len({tuned[0], tuned[3]}) == 2
    if name == "FT-817":  # It would ignore them, so see that they were not even sent.
        assert not [
            command for is_keyed, command in heard if is_keyed and command[4] in (0x01, 0x81)
        ]


def test_a_radio_that_transmits_at_the_end_is_left_alone_with_a_warning(
    tmp_path, plug_in, monkeypatch
):
    monkeypatch.setattr(device, "TIMEOUT_S", 0.1)
    radio = connected(plug_in, Ic705())

    def key(_):
        radio.is_transmitting = True
        time.sleep(CACHE_S)
        radio.changes.clear()

    events = follow(part_of_a_pass(tmp_path, FM, {}, 10), 10, key, radio=radio.address)
    assert (codes(events), radio.changes) == (["radio_not_restored"], [])


@pytest.mark.parametrize("name", ["FT-817", "IC-9700"])
def test_nothing_is_selected_or_toggled_while_the_frequencies_stand_still(tmp_path, plug_in, name):
    radio, changes = connected(plug_in, RADIOS[name]()), []
    keys = {"downlink_hz": 436e6, "uplink_hz": 145.9e6}
    config = write_config(tmp_path, keys, satellites=["DEMO-GEO"], duration="4s")

    def look(_):
        changes.append(len(radio.changes))
        time.sleep(CACHE_S)

    follow(config, 1, look, radio=radio.address)
    assert len(changes) == 4
    assert changes[0] == changes[-1] > 0


@pytest.mark.parametrize("name", ["FT-817", "IC-9700"])
def test_the_uplink_follows_the_dial_the_other_way_and_stays_in_its_passband(
    tmp_path, plug_in, name
):
    radio, places_hz = connected(plug_in, RADIOS[name]()), []
    config = part_of_a_pass(tmp_path, LINEAR, {"radio": {"follow_dial": True}}, 6)
    turns_hz = iter([7000, 0, -2000, 0, 40_000, 0, 0])

    def look(status):
        ratio = factor(config, status)
        places_hz.append(
            (radio.receiving.hz / (2 - ratio) - 145.95e6, radio.sending.hz / ratio - 435.15e6)
        )
        radio.receiving.hz += next(turns_hz)
        time.sleep(CACHE_S)

    assert not codes(follow(config, 1, look, radio=radio.address))
    assert places_hz[0] == pytest.approx((0, 0), abs=20)
    assert places_hz[2] == pytest.approx((7000, -7000), abs=20)
    assert places_hz[4] == pytest.approx((5000, -5000), abs=20)
    assert places_hz[5][1] == pytest.approx(-20_000, abs=20)


def test_the_configs_converters_mode_and_tone_apply(tmp_path, plug_in):
    radio = connected(plug_in, Ic9700())
    converters = {"downlink_lo_hz": "10056 MHz", "uplink_lo_hz": "2256 MHz"}
    keys = {
        "uplink_mode": "LSB",
        "tone_hz": 0,
        "downlink_hz": 10_489.6e6,
        "uplink_hz": 2401.2e6,
        "radio": converters,
    }
    config, ratios = part_of_a_pass(tmp_path, FM, keys, 60), []

    def look(status):
        ratios.append(ratio := factor(config, status))
        assert radio.receiving.hz == pytest.approx(10_489.6e6 * (2 - ratio) - 10_056e6, abs=1)
        assert radio.sending.hz == pytest.approx(2401.2e6 * ratio - 2256e6, abs=1)
        assert (radio.sending.mode, radio.sending.tone_on) == ("LSB", False)

    assert not codes(follow(config, 30, look, radio=radio.address))
    assert len(ratios) == 2


def test_a_radio_that_is_switched_off_is_warned_of_and_set_up_when_back(
    tmp_path, plug_in, monkeypatch
):
    monkeypatch.setattr(hamlib, "TIMEOUT_S", 20)
    radio = connected(plug_in, Ft817(), settings="timeout=100,retry=0")
    radio.is_on, modes = False, []

    def look(status):
        radio.is_on = True
        modes.append(radio.receiving.mode)
        wait_for(lambda: not status.equipment.devices["radio"].fault)

    events = follow(part_of_a_pass(tmp_path, FM, {}, 40), 20, look, radio=radio.address)
    assert codes(events) == ["device_lost", "device_back"]
    assert (modes[0], modes[-1], radio.receiving.mode) == ("USB", "FM", "USB")


def test_the_config_may_name_the_uplinks_vfo(tmp_path, dummy):
    daemon = dummy("rigctld")
    for keys, command in ({}, "S 1 Sub"), ({"radio": {"uplink_vfo": "vfob"}}, "S 1 VFOB"):
        daemon.heard.clear()
        assert not codes(rehearse(part_of_a_pass(tmp_path, FM, keys, 5), "--radio", daemon.address))
        assert [each for each in daemon.orders if each.startswith("S 1")] == [command]


def test_a_frequency_that_the_radio_ignores_is_warned_of(tmp_path, plug_in):
    config = part_of_a_pass(tmp_path, PACKET, {"transmitter": "Slow*", "downlink_hz": 400.5e6}, 5)
    (warning,) = only(follow(config, 5, radio=connected(plug_in, Ft817()).address), "warning")
    assert "stays on 14200000 Hz" in warning["message"]


def test_a_radio_that_will_not_take_its_settings_back_is_warned_of(tmp_path, plug_in):
    radio = connected(plug_in, Ic9700())

    def lock(_):
        radio._set_mode = lambda *_: b"\xfa"

    events = follow(part_of_a_pass(tmp_path, FM, {}, 5), 5, lock, radio=radio.address)
    assert codes(events) == ["radio_not_restored"]


@pytest.mark.parametrize(
    ("name", "switch"), [("IC-9700", "is_satellite_mode"), ("IC-705", "is_split")]
)
def test_a_radio_that_leaves_its_split_is_set_up_again(
    tmp_path, plug_in, monkeypatch, name, switch
):
    monkeypatch.setattr(rigctld, "_CHECK_S", 0)
    radio, uplinks_hz = connected(plug_in, RADIOS[name]()), []
    before = settings(radio)

    def look(_):
        uplinks_hz.append(round(radio.sending.hz, -5))
        setattr(radio, switch, len(uplinks_hz) > 1)

    events = follow(part_of_a_pass(tmp_path, FM, {}, 30), 10, look, radio=radio.address)
    assert codes(events) == ["radio_changed"]
    assert uplinks_hz == pytest.approx([145.85e6] * 3, abs=6e4)
    assert settings(radio) == before


@pytest.mark.parametrize("length_s", [10, 30])
def test_a_radio_that_leaves_satellite_mode_is_put_back_whole(tmp_path, plug_in, length_s):
    """It leaves after every step: with one step, that is only noticed as it is put back."""
    radio = connected(plug_in, Ic9700())
    before = settings(radio)

    def leave(_):
        radio.is_satellite_mode = False

    follow(part_of_a_pass(tmp_path, FM, {}, length_s), 10, leave, radio=radio.address)
    assert settings(radio) == before
