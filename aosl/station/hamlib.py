"""A connection to one of Hamlib's daemons, in the Default Protocol of rotctld(1) and rigctld(1).

A command is one line. One that sets something is answered by `RPRT 0`, and one that gets something
by a line for each value. If either fails, the answer is `RPRT` and a negative code. The commands
themselves are in `rotctld.py` and `rigctld.py`.
"""

import math
import re
import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import ClassVar, Generic, NamedTuple, TypeVar

from aosl.errors import InputError, Notice, Place
from aosl.wording import quote

Order = TypeVar("Order")

TIMEOUT_S = 3.0
"""The wait for the answer to a command that is known to be quick, and for the rest of an answer."""
PATIENCE_S = 30.0
"""The wait for the first answer to each command, as some back ends take many seconds."""

# Of Hamlib's codes, in hamlib/rig.h.
INVALID, NOT_IMPLEMENTED, NOT_AVAILABLE = -1, -4, -11

_LONGEST_ANSWER = 65536
_ADDRESS = r"(?:\[(?P<ipv6>[\w:.%]+)\]|(?P<host>[\w.-]+))(?::(?P<port>\d{1,5}))?"


class Address(NamedTuple):
    """The host and port at which a daemon listens."""

    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str, usual_port: int, place: Place) -> Address:
    """Parse HOST:PORT, or HOST alone for the usual port. An IPv6 host is in square brackets."""
    if parts := re.fullmatch(_ADDRESS, text.strip(), re.ASCII):
        host, port = parts["ipv6"] or parts["host"], int(parts["port"] or usual_port)
        labels_fit = all(0 < len(label) < 64 for label in host.removesuffix(".").split("."))
        if labels_fit and not host.isdecimal() and 0 < port < 2**16:
            return Address(host, port)
    fix = f"write HOST:PORT, as in 127.0.0.1:{usual_port}"
    raise InputError(f"{quote(text)} is not an address", fix, place)


class UnreachableError(OSError):
    """A failure to connect to a daemon."""


class ProtocolError(OSError):
    """A reply that the daemon which was expected would never give."""


class _SilenceError(TimeoutError):
    """A command to which no part of an answer came."""


class Answer(NamedTuple):
    """A daemon's answer: the lines of its values, and Hamlib's code, which is 0 for success.

    `extra` are any lines that came with it, which some versions add.
    """

    lines: list[str]
    code: int = 0
    extra: tuple[str, ...] = ()


class HamlibClient(ABC, Generic[Order]):
    """A connection to a daemon.

    After any OSError it must be closed, since a late reply could be taken for the next command's.

    A server that is not Hamlib's own may know only a few commands, and ignore the rest. It shows
    itself by ignoring the greeting. From then on, a command that aosl can do without is dropped
    once it has been ignored.

    Attributes:
        trouble: Why the device does not work although the connection stands, or else None.
    """

    program: ClassVar[str]
    usual_port: ClassVar[int]

    def __init__(self, address: Address, warn: Callable[[Notice], None]) -> None:
        self.address, self._warn = address, warn
        self.trouble: str | None = None
        self._socket: socket.socket | None = None
        self._took_s: dict[str, float] = {}  # The slowest answer to each command, by its name.
        self._ignored: set[str] = set()  # The commands that get no answer on this connection.
        self._known: set[str] = set()  # The first questions that have ever been answered.
        self._refused: set[str] = set()
        self._said: set[str] = set()
        self._is_slow = False

    def __str__(self) -> str:
        return f"{self.program} at {self.address}"

    @property
    def is_open(self) -> bool:
        return self._socket is not None

    def open(self) -> None:
        """Connect, and make sure by a harmless question that it is the right daemon."""
        self._took_s, self._ignored = {}, set()
        self._connect()
        self._greet()

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    @abstractmethod
    def obey(self, order: Order) -> bool:
        """Send the commands that carry out an order. Return false if it must be tried again."""

    @abstractmethod
    def poll(self) -> None:
        """Ask a harmless question, so that a lost device is noticed before it is needed."""

    @abstractmethod
    def _greet(self) -> None:
        """Ask the first question on a new connection, with `_ask_first`."""

    def _connect(self) -> None:
        self.close()
        try:
            self._socket = socket.create_connection(self.address, TIMEOUT_S)
        except OSError as error:
            raise UnreachableError(error.strerror or str(error)) from error

    def _ask_first(
        self, command: str, is_whole: Callable[[list[str]], bool], wait_s: float | None = None
    ) -> Answer:
        """Ask a question that another server may not know. By default, Hamlib answers at once."""
        try:
            answer = self._exchange(command, is_whole, wait_s or TIMEOUT_S)
        except (_SilenceError, ConnectionError) as error:
            if command in self._known:
                raise
            return self._give_up(command, error)
        self._known.add(command)
        return answer

    def _give_up(self, name: str, error: OSError) -> Answer:
        """Note a command that the server does not know. It ignored it, or hung up."""
        if isinstance(error, ConnectionError):
            self._connect()
        self._ignored.add(name)
        return Answer([], NOT_IMPLEMENTED)

    def _ask(self, command: str, count: int = 1, *, optional: bool = False) -> Answer:
        """Send a command, and return its answer of `count` lines, or else its code."""
        name = command.split()[0]
        if name in self._ignored:
            return Answer([], NOT_IMPLEMENTED)
        may_ignore = optional and bool(self._ignored) and name not in self._took_s
        usual_s = max(self._took_s.values(), default=0.0) if may_ignore else self._took_s.get(name)
        wait_s = PATIENCE_S if usual_s is None else max(TIMEOUT_S, 3 * usual_s)
        sent_s = time.monotonic()
        try:
            try:
                answer = self._exchange(command, lambda lines: len(lines) >= count, wait_s)
            except ConnectionError:
                if not may_ignore:
                    raise
                self._connect()  # It may only have restarted, so it gets a second chance.
                answer = self._exchange(command, lambda lines: len(lines) >= count, wait_s)
        except (_SilenceError, ConnectionError) as error:
            if not may_ignore:
                raise
            return self._give_up(name, error)
        took_s = time.monotonic() - sent_s
        self._took_s[name] = max(took_s, self._took_s.get(name, 0.0))
        # One slow answer is no sign: the daemon may have been opening its port again.
        was_slow, self._is_slow = self._is_slow, took_s > TIMEOUT_S and not answer.code
        if was_slow and self._is_slow:
            message = f"{self} took {took_s:.0f} s to answer {quote(name)}, so it will lag"
            self._warn_once("device_slow", f"{message}; it gets each order as soon as it can")
        return answer

    def _try(self, command: str, *, optional: bool = True) -> int:
        """Send a command that sets something, and return Hamlib's code: 0 for success."""
        answer = self._ask(command, optional=optional)
        if answer.lines:
            raise ProtocolError(f"it answered {quote(answer.lines[0])} to {quote(command)}")
        return answer.code

    def _set(self, command: str, *, optional: bool = True) -> int:
        """Do as `_try` does, and warn of a refusal."""
        code = self._try(command, optional=optional)
        self._note_refusal(command, f"with RPRT {code}" if code else None)
        return code

    def _note_refusal(self, command: str, how: str | None) -> None:
        """Warn that a command was refused, but not of each in a series. None is for success."""
        kind = re.sub(r" [-\d.]+", "", command)  # The orders of a series differ only in numbers.
        if how is None:
            self._refused.discard(kind)
        elif kind not in self._refused:
            self._refused.add(kind)
            how = "by not answering" if command.split()[0] in self._ignored else how
            self._warn(Notice("device_refused", f"{self} refused '{command}' {how}"))

    def _warn_once(self, code: str, message: str) -> None:
        if code not in self._said:
            self._said.add(code)
            self._warn(Notice(code, message))

    def _exchange(
        self, command: str, is_whole: Callable[[list[str]], bool], wait_s: float
    ) -> Answer:
        """Send a command, and read lines until they are whole, or one is a code.

        The answer must start within `wait_s`. Hamlib writes it all at once, so it must then end
        within `TIMEOUT_S`.
        """
        assert self._socket
        self._socket.setblocking(False)
        with suppress(BlockingIOError):  # Drop any extra lines that some versions add.
            self._socket.recv(_LONGEST_ANSWER)
        self._socket.settimeout(TIMEOUT_S)
        self._socket.sendall(f"{command}\n".encode())
        if not (received := self._receive(command, wait_s)):
            raise _SilenceError(f"it did not answer {quote(command)} within {wait_s:.0f} s")
        deadline_s = time.monotonic() + TIMEOUT_S
        while (answer := _whole_answer(received, is_whole)) is None:
            if len(received) > _LONGEST_ANSWER:
                raise ProtocolError(f"its answer to {quote(command)} has no end")
            if not (more := self._receive(command, deadline_s - time.monotonic())):
                raise TimeoutError(f"it did not finish its answer within {TIMEOUT_S:g} s")
            received += more
        return answer

    def _receive(self, command: str, wait_s: float) -> bytes:
        """Return the next bytes of the answer to a command, or none if none come in time."""
        assert self._socket
        if wait_s <= 0:
            return b""
        self._socket.settimeout(wait_s)
        try:
            if received := self._socket.recv(4096):
                return received
        except TimeoutError:
            return b""
        raise ConnectionError(f"it closed the connection when sent {quote(command)}")


def _whole_answer(received: bytes, is_whole: Callable[[list[str]], bool]) -> Answer | None:
    """Return the answer with which some bytes start, or None if more of it is to come."""
    every = [line.strip() for line in received.decode(errors="replace").split("\n")[:-1]]
    lines: list[str] = []
    for line in every:
        if report := re.fullmatch(r"RPRT +(-?\d{1,9})", line):
            return Answer(lines, int(report[1]))
        lines.append(line)
        if is_whole(lines):
            return Answer(lines, 0, tuple(every[len(lines) :]))
    return None


def to_numbers(lines: list[str], command: str) -> list[float]:
    """Return the number on each line of an answer, which may follow a name, as in min_az=0."""
    numbers = []
    for line in lines:
        try:
            numbers.append(float(line.rpartition("=")[2]))
        except ValueError:
            numbers.append(math.nan)
        if not math.isfinite(numbers[-1]):
            raise ProtocolError(f"it answered {quote(line)} to {quote(command)}")
    return numbers
