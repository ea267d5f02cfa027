"""The user's commands, the signals that end a run, its view, and its bad input."""

import fcntl
import io
import json
import os
import pty
import signal
import struct
import termios
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from aosl.cli import spool
from aosl.cli.run import EventLines
from aosl.station import hooks
from aosl.station.loop import Status
from tests.cli.running import FLEET, aosl, finish, start, wait_for
from tests.station.controllers import Easycomm
from tests.station.helpers import codes, only, rehearse, scheduled, write_config


@pytest.fixture
def config(tmp_path, monkeypatch):
    """Two passes, and a working directory for the commands' files."""
    monkeypatch.chdir(tmp_path)
    return write_config(tmp_path, {"downlink_hz": 145.8e6}, satellites=["DEMO-LAB"], duration="3h")


def survivors(path):
    def is_alive(pid):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE

    return list(filter(is_alive, map(int, path.read_text().split())))


def test_a_command_has_the_fields_in_its_environment_and_a_name_is_never_code(config, tmp_path):
    name = "$(touch x); `touch x` 'a\" &"
    (tmp_path / "odd.tle").write_text(FLEET.read_text().replace("DEMO-LAB", name))
    flags = "--orbits", "odd.tle", "--sat", "90001", "--duration", "1h"
    rehearse(config, *flags, "--after", "echo $AOSL_SATELLITE; env > seen")
    seen = dict(line.partition("=")[::2] for line in (tmp_path / "seen").read_text().splitlines())
    (window,) = scheduled(config, *flags)
    assert not (tmp_path / "x").exists()
    assert (seen["AOSL_SATELLITE"], seen["AOSL_AOS"]) == (name, window["aos"])
    assert float(seen["AOSL_DURATION_S"]) == window["duration_s"]
    assert (seen["AOSL_DOWNLINK_HZ"], seen["AOSL_UPLINK_HZ"]) == ("145800000", "")
    assert seen["AOSL_LOS_CLIPPED"] == "false"


def test_the_whole_group_is_terminated_at_los_and_only_then_after_starts(config, tmp_path):
    during = "trap 'echo term >> log; exit' TERM; sleep 600 & echo $! >> pids; wait"
    flags = "--duration", "1h", "--exec", during, "--after", "echo after >> log"
    assert not codes(rehearse(config, *flags))
    assert (tmp_path / "log").read_text().split() == ["term", "after"]
    assert not survivors(tmp_path / "pids")


def test_a_command_that_lingers_is_killed(config, tmp_path, monkeypatch):
    monkeypatch.setattr(hooks, "GRACE_S", 0.05)
    events = rehearse(config, "--exec", "trap '' TERM; sleep 600 & echo $! >> pids")
    assert codes(events) == ["command_failed"] * 2
    assert "SIGTERM" in only(events, "warning")[0]["message"]
    wait_for(lambda: not survivors(tmp_path / "pids"))


def test_after_never_delays_the_next_pass_and_a_failure_is_only_a_warning(config):
    # The first pass's --after can end only once the second pass has begun.
    during = "test -e first && touch second; touch first; exit 7"
    events = rehearse(config, "--exec", during, "--after", "until test -e second; do :; done")
    assert len(only(events, "los")) == 2
    assert [event["message"][-13:] for event in only(events, "warning")] == ["exited with 7"] * 2


@pytest.mark.parametrize(
    ("number", "rotator", "last_order"),
    [(signal.SIGINT, {}, "S"), (signal.SIGTERM, {"park_deg": [9, 8]}, "P 9.000000 8.000000")],
)
def test_a_signal_stops_the_commands_and_the_rotator(config, dummy, number, rotator, last_order):
    folder, rotctld = config.parent, dummy("rotctld")
    write_config(folder, {"rotator": rotator}, satellites=["DEMO-GEO"])
    during = "echo said; sleep 600 & echo $$ $! > part; mv part pids; wait"
    flags = "--rotator", rotctld.address, "--exec", during, "--after", "touch after"
    process = start("run", config, "--rehearse", 1, *flags)
    wait_for((folder / "pids").exists)
    process.send_signal(number)
    outcome = finish(process)
    assert (outcome.code, outcome.err) == (128 + number, "said\n")
    events = [json.loads(line)["event"] for line in outcome.out.splitlines()]
    assert events == ["plan", "prepare", "aos", "los"]
    assert rotctld.orders[-1] == last_order
    assert not survivors(folder / "pids")
    assert not (folder / "after").exists()


def test_a_reader_that_leaves_ends_the_run_and_its_commands(config, tmp_path):
    process = start("run", config, "--rehearse", 1000, "--exec", "echo $$ >> pids; exec sleep 600")
    wait_for((tmp_path / "pids").exists)
    process.stdout.close()
    with process:
        assert (process.wait(60), process.stderr.read()) == (141, b"")
    assert not survivors(tmp_path / "pids")


def test_a_terminal_gets_a_live_view_in_which_names_are_text(config, tmp_path):
    (tmp_path / "odd.tle").write_text(FLEET.read_text().replace("DEMO-LAB", "[/b]LAB"))
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    flags = "--orbits", "odd.tle", "--sat", "90001", "--rehearse", "2000", "--exec", "echo said"
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1"}
    process = start("run", config, *flags, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    shown = b""
    with open(ours, "rb", buffering=0) as terminal, suppress(OSError):  # noqa: PTH123
        while chunk := terminal.read(65536):
            shown += chunk
    assert finish(process).code == 0
    for text in "AOS of [/b]LAB", "LOS in ", "azimuth", "MHz", "Peak el", "said":
        assert text.encode() in shown
    assert b'"event"' not in shown


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--station", "A=1,2", "--station", "B=3,4"], "--target 'A'"),
        (["--antennas", "2"], "one antenna"),
        (["--rotator", "4533"], "--rotator: '4533' is not an address"),
        (["--radio", "127.0.0.1:70000"], "HOST:PORT"),
        (["--radio", "a..b"], "HOST:PORT"),
        (["--rotator", "127.0.0.1:1", "--radio", "127.0.0.1:1"], "its own port"),
        (["--rehearse", "0"], "--rehearse: "),
        (["--rehearse", "nan"], "--rehearse: "),
        (["--lead", "-5"], "--lead: "),
        (["--end", "2001-01-01"], "is not after the start"),
        (["--end", "2099-01-01", "--duration", "1h"], "both given"),
    ],
)
def test_bad_flags(config, flags, said):
    outcome = aosl("run", config, *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert said in outcome.err
    assert "fix: " in outcome.err


def test_only_a_rehearsal_may_read_a_pipe(config):
    def run(*flags):
        return finish(start("run", config, "--orbits", "-", *flags, stdin=-1), FLEET.read_bytes())

    assert run("--rehearse", "1e6", "--duration", "4h").out.count('"event": "los"') >= 2
    refused = run()
    assert refused.code == 2
    assert "only once" in refused.err


def test_with_stderr_closed_a_commands_output_reaches_no_device(config, dummy):
    rigctld = dummy("rigctld")
    flags = (
        "--rehearse",
        "1e6",
        "--radio",
        rigctld.address,
        "--exec",
        "echo T 1; echo T 1 >&2; touch ran",
    )
    outcome = finish(start("run", config, *flags, stderr=None, preexec_fn=lambda: os.close(2)))
    assert outcome.code == 0
    assert (config.parent / "ran").exists()
    assert rigctld.values("F")
    assert not rigctld.values("T")


@pytest.mark.parametrize("unread", [["stderr"], ["stdout", "stderr"]])
def test_output_that_nobody_reads_holds_up_neither_the_rotator_nor_the_commands(
    config, plug_in, unread
):
    controller = plug_in(Easycomm())
    write_config(
        config.parent, {"rotator": {"park_deg": [9, 8]}}, satellites=["DEMO-LAB"], duration="3h"
    )
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with suppress(BlockingIOError):
        while True:
            os.write(writing, bytes(4096))
    os.set_blocking(writing, True)
    after = "head -c 5000000 /dev/zero; echo >> done; exit 1"
    flags = "--rehearse", "3000", "--rotator", controller.address, "--after", after
    process = start("run", config, *flags, **dict.fromkeys(unread, writing))
    wait_for(
        lambda: (
            controller.moves.count((9, 8)) >= 2
            and Path("done").exists()
            and Path("done").read_text() == "\n\n"
        )
    )
    if "stdout" in unread:
        process.terminate()
    outcome = finish(process)
    os.close(reading)
    os.close(writing)
    assert outcome.code == (143 if "stdout" in unread else 0)
    assert "stdout" in unread or outcome.out.count("command_failed") == 2


def test_a_spool_drops_whole_writes_only_when_full_and_says_so(monkeypatch):
    monkeypatch.setattr(spool, "MOST_HELD", 10_000)
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb") as sink:  # noqa: PTH123
        events, stderr = spool.Spool(sink), spool.Spool(io.BytesIO())
        journal, status = (
            EventLines(events, stderr, lambda _: (), 2),
            Status(0, None, None, [], None, False),
        )
        while not events.dropped:
            journal.event("plan", 0, {"passes": "x" * 5000})
        journal.show(status)
        heard = []
        reader = threading.Thread(target=lambda: heard.extend(map(json.loads, source)))
        reader.start()
        events.drain(patient=True)
        journal.show(status)
        events.close()
        stderr.close()
        sink.close()
        reader.join()
    assert "lines were lost" in heard[-1]["message"]
    assert len(heard) > 2


def test_further_signals_do_not_cut_the_ending_short(config):
    write_config(config.parent, satellites=["DEMO-GEO"])
    during = (
        "trap 'touch termed; until test -e go; do sleep 0.05; done; exit' TERM; "
        "echo $$ > part; mv part pids; while :; do sleep 0.05; done 2>/dev/null"
    )
    process = start("run", config, "--rehearse", 1, "--exec", during)
    wait_for(Path("pids").exists)
    process.terminate()
    wait_for(Path("termed").exists)
    for number in signal.SIGINT, signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM:
        process.send_signal(number)
        time.sleep(0.1)
    assert process.poll() is None
    Path("go").touch()
    assert finish(process)[::2] == (143, "")
    assert not survivors(Path("pids"))
