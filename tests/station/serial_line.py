"""The far end of a serial line, on a pseudo-terminal, for one of Hamlib's real back ends."""

import os
import pty
import select
import threading
import time
import tty


class SerialDevice:
    """A stand-in for a controller or a radio. A daemon opens `path` as its serial port.

    A subclass gives Hamlib's `model` number, and `split` and `answer` for its protocol. While
    `is_on` is false it hears and says nothing, like a device that is switched off.
    """

    model: int
    program: str

    def __init__(self):
        self._ours, self._theirs = pty.openpty()
        tty.setraw(self._theirs)
        self.path, self.is_on = os.ttyname(self._theirs), True
        self._closed, self._busy = threading.Event(), threading.Lock()
        self._thread = threading.Thread(target=self._serve)

    def split(self, received):
        """Return the first whole command in some bytes, or None, and the bytes after it."""
        raise NotImplementedError

    def answer(self, command):
        """Carry out a command, and return the bytes of the reply, if any."""
        raise NotImplementedError

    def catch_up(self):
        """Wait until all that has been sent is carried out. A daemon does not wait for that."""
        while True:
            with self._busy:
                if not select.select([self._ours], [], [], 0)[0]:
                    return
            time.sleep(0.0005)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closed.set()
        self._thread.join()
        os.close(self._ours)
        os.close(self._theirs)

    def _serve(self):
        unread = b""
        while not self._closed.is_set():
            if not select.select([self._ours], [], [], 0.02)[0]:
                continue
            with self._busy:
                received = os.read(self._ours, 4096)
                command, unread = self.split(unread + received if self.is_on else b"")
                while command is not None:
                    os.write(self._ours, self.answer(command) or b"")
                    command, unread = self.split(unread)
