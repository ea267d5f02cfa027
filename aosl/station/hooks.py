"""The user's shell commands: `--exec` runs from AOS until LOS, and `--after` once that is over."""

import json
import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

from aosl.errors import Notice

GRACE_S = 5.0
"""How long a command has to end after SIGTERM, before it gets SIGKILL."""

_HANDOVER_S = 0.5  # The longest wait at LOS for --exec to free a receiver for the next pass.
_LEAST_LIFE_S = 0.2  # A fast rehearsal would otherwise end a command before it has loaded.
_WATCH_S = 0.02  # Between checks of whether a command is still running.
_MOST_UNFINISHED = 20  # With the commands of so many passes still running, there is a warning.


class _Stages:
    """How far one pass's commands have come.

    `los` is set when the pass ends, `stopped` when --exec has ended too, and `finished` when
    --after has. Waiting on `finished` replaces Thread.join, which can mark a running thread as
    ended if a signal interrupts it.
    """

    def __init__(self) -> None:
        self.los, self.stopped, self.finished = (threading.Event() for _ in range(3))


class Hooks:
    """The user's commands, whose output goes to the file descriptor `output`.

    Each pass has a thread that starts and ends its commands. Python raises a signal's exception
    only in the main thread, so Ctrl-C cannot leave a command half started or half stopped.
    """

    def __init__(
        self, during: str | None, after: str | None, output: int, warn: Callable[[Notice], None]
    ) -> None:
        self._during, self._after, self._output, self._warn = during, after, output, warn
        self._unfinished: list[_Stages] = []
        self._latest: _Stages | None = None
        self._aborted = threading.Event()

    def begin_pass(self, fields: Mapping[str, object]) -> None:
        """Start --exec. Both commands get each field as a variable, such as AOSL_SATELLITE."""
        if not self._during and not self._after:
            return
        self._unfinished = [each for each in self._unfinished if not each.finished.is_set()]
        if len(self._unfinished) >= _MOST_UNFINISHED:
            message = f"the commands of {_MOST_UNFINISHED} or more passes are still running"
            self._warn(Notice("commands_pile_up", f"{message}; see that --after ends"))
        environment = os.environ | {f"AOSL_{key.upper()}": _text(v) for key, v in fields.items()}
        self._latest = stages = _Stages()
        threading.Thread(target=self._serve, args=(environment, stages)).start()
        self._unfinished.append(stages)

    def end_pass(self) -> None:
        """Have --exec stopped and --after started, and wait briefly for the first of those."""
        if self._latest:
            self._latest.los.set()
            self._latest.stopped.wait(_HANDOVER_S)

    def finish(self) -> None:
        """Wait for the commands that are still running."""
        for stages in self._unfinished:
            stages.finished.wait()

    def abort(self) -> None:
        """Have all commands stopped, and start no more."""
        self._aborted.set()
        if self._latest:
            self._latest.los.set()

    def _serve(self, environment: dict[str, str], stages: _Stages) -> None:
        """The thread of one pass: run --exec until LOS, and then --after."""
        try:
            if self._during:
                self._run("--exec", self._during, environment, until=stages.los)
            stages.los.wait()
            stages.stopped.set()
            if self._after and not self._aborted.is_set():
                self._run("--after", self._after, environment, until=self._aborted)
        finally:
            stages.finished.set()

    def _run(
        self, flag: str, command: str, environment: dict[str, str], until: threading.Event
    ) -> None:
        """Run a command until it and its child processes end, or end them once `until` is set."""

        def warn(what: str) -> None:
            satellite, aos = environment["AOSL_SATELLITE"], environment["AOSL_AOS"]
            self._warn(Notice("command_failed", f"{flag} for the pass of {aos} {what}", satellite))

        try:
            shell = subprocess.Popen(
                command,
                shell=True,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=self._output,
                stderr=self._output,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            warn(f"could not be started: {error}")
            return
        spared_s = time.monotonic() + _LEAST_LIFE_S
        while _is_running(shell) and (not until.is_set() or time.monotonic() < spared_s):
            time.sleep(_WATCH_S)
        if code := shell.poll():
            warn(f"exited with {code}" if code > 0 else f"was ended by signal {-code}")
        if not _terminate(shell):
            warn(f"was killed, as it was still running {GRACE_S:g} s after SIGTERM")


def _text(value: object) -> str:
    """Spell a value for the environment: text as it is, null as empty, and the rest as JSON."""
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value)


def _is_running(shell: subprocess.Popen[bytes]) -> bool:
    """Tell whether any process is left in the group that a shell leads."""
    if shell.poll() is None:
        return True
    # As a container's first process, aosl inherits orphans, which stay in the group until reaped.
    with suppress(ChildProcessError):
        os.waitpid(-shell.pid, os.WNOHANG)
    return _signal_group(shell, 0)


def _terminate(shell: subprocess.Popen[bytes]) -> bool:
    """End what is left of a command, and tell whether SIGTERM was enough."""
    if _is_running(shell):
        _signal_group(shell, signal.SIGTERM)
    deadline_s = time.monotonic() + GRACE_S
    while _is_running(shell):
        if time.monotonic() > deadline_s:
            _signal_group(shell, signal.SIGKILL)
            shell.wait()
            return False
        time.sleep(_WATCH_S)
    return True


def _signal_group(shell: subprocess.Popen[bytes], number: int) -> bool:
    """Signal a shell's process group, and tell whether any process got it. 0 only tests."""
    try:
        os.killpg(shell.pid, number)
    except (ProcessLookupError, PermissionError):
        return False
    return True
