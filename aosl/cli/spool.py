"""Output that never makes a station wait: for a pipe that nobody reads, or a stopped terminal."""

import io
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

MOST_HELD = 4 << 20
"""The most bytes that are held for a reader: months of a station's own lines."""

_STALLED_S = 2.0  # A reader that takes nothing for this long is not waited for.
_PIECE = 4096  # Bytes that are written at a time, so that a slow reader is seen to make progress.


class Spool(io.BufferedIOBase):
    """A stream whose bytes another thread passes on to `stream`.

    While it holds too much, it drops each new write whole, and counts it in `dropped`. A failure
    of `stream` is raised by the next write.
    """

    name = "spool"

    def __init__(self, stream: IO[Any]) -> None:
        self._stream, self._send = stream, _unbuffered_writer(stream)
        self._changed = threading.Condition()
        self._pieces: deque[bytes] = deque()
        self._failure: OSError | None = None
        self._is_stalled = False
        self.held = self.dropped = 0
        threading.Thread(target=self._serve, name=self.name, daemon=True).start()

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream.isatty()

    def write(self, data: Any) -> int:
        content = bytes(data)
        with self._changed:
            self.raise_failure()
            if self.held >= MOST_HELD:
                self.dropped += 1
            else:
                self._pieces += (content[i : i + _PIECE] for i in range(0, len(content), _PIECE))
                self.held += len(content)
                self._changed.notify_all()
        return len(content)

    def raise_failure(self) -> None:
        if self._failure:
            raise self._failure

    def drain(self, *, leaving: int = 0, patient: bool = False) -> None:
        """Wait until at most `leaving` bytes are held or, unless `patient`, the reader stalls."""
        with self._changed:
            while self.held > leaving and not self._failure and (patient or not self._is_stalled):
                self._is_stalled = not self._changed.wait(_STALLED_S)

    def close(self) -> None:
        """Pass on what the reader will still take, and end the thread."""
        self.drain()
        with self._changed:
            super().close()
            self._changed.notify_all()

    def _serve(self) -> None:
        while not self._failure:
            with self._changed:
                self._changed.wait_for(lambda: self._pieces or self.closed)
                if self.closed:
                    return
                piece = self._pieces.popleft()
            try:
                self._send(piece)
            except OSError as error:
                self._failure = error
            with self._changed:
                self.held, self._is_stalled = self.held - len(piece), False
                self._changed.notify_all()


def _unbuffered_writer(stream: IO[Any]) -> Callable[[bytes], object]:
    """Return a function that writes past a stream's buffer.

    A thread that is stuck in a buffer keeps its lock, and Python could then not exit.
    """
    try:
        descriptor = stream.fileno()
    except OSError:  # It is in memory.
        is_text = isinstance(stream, io.TextIOBase)
        return lambda data: stream.write(data.decode(errors="replace") if is_text else data)

    def write(data: bytes) -> None:
        while data:
            try:
                data = data[os.write(descriptor, data) :]
            except BlockingIOError:  # Another program has made the descriptor non-blocking.
                time.sleep(0.05)

    return write


def as_text(spool: Spool, like: IO[str]) -> io.TextIOWrapper:
    """Return a text stream into a spool, with the encoding of the stream that it stands for."""
    encoding = getattr(like, "encoding", None) or "utf-8"
    return io.TextIOWrapper(spool, encoding, "backslashreplace", write_through=True)


@contextmanager
def piped_to(relay: Callable[[int], None]) -> Iterator[int]:
    """Give a file descriptor to write to, while a thread runs `relay` on the pipe's other end."""
    reading, writing = os.pipe()
    reader = threading.Thread(target=relay, args=(reading,), daemon=True)
    reader.start()
    try:
        yield writing
    finally:
        os.close(writing)
        reader.join(_STALLED_S)


def copy_into(spool: Spool, descriptor: int) -> None:
    """Copy from a descriptor until its end, as fast as the spool's reader goes unless it stalls."""
    with open(descriptor, "rb", buffering=0) as source:
        while data := source.read(65536):
            spool.drain(leaving=_PIECE)
            with suppress(OSError):
                spool.write(data)
