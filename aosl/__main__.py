"""The `aosl` program: what must happen before NumPy loads, and how the process ends."""

import gc
import os
import signal
import sys
from types import FrameType
from typing import NoReturn

from aosl.workers.process import single_threaded, tune_memory

_ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")
    if hasattr(signal, name)
]
_STDERR = 2


def _unwind(number: int, _frame: FrameType | None) -> NoReturn:
    """Leave through every `finally`, so that no worker, command or temporary file stays behind."""
    # No further signal may cut that short. With SIG_IGN, Python would report one that is pending.
    for each in _ENDING_SIGNALS:
        signal.signal(each, lambda *_: None)
    sys.exit(128 + number)


def _fill_closed_stderr() -> None:
    """Open stderr on nothing. Else the next file or socket would be stderr, and get messages."""
    if sys.stderr is None:
        if (opened := os.open(os.devnull, os.O_WRONLY)) != _STDERR:
            os.dup2(opened, _STDERR)
            os.close(opened)
        os.set_inheritable(_STDERR, True)


def main() -> NoReturn:
    _fill_closed_stderr()
    os.environ.update(single_threaded(os.environ))
    for number in _ENDING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _unwind)
    tune_memory()

    from aosl.cli.main import run

    exit_code = run(sys.argv[1:])
    gc.freeze()  # Spares the interpreter a last scan of everything as it shuts down.
    sys.exit(exit_code)


if __name__ == "__main__":
    main()
