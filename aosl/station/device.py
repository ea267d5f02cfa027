"""A rotator or a radio, served by its own thread so that a slow or lost one delays nothing else."""

import threading
from collections.abc import Callable
from typing import Generic

from aosl.errors import Notice, RunError
from aosl.station.hamlib import (
    PATIENCE_S,
    TIMEOUT_S,
    HamlibClient,
    Order,
    ProtocolError,
    UnreachableError,
)

RETRY_S = 1.0  # Between attempts to reconnect, or to carry out an order that had to wait.
POLL_S = 10.0  # Between checks that the daemon of an idle device still answers.


class Device(Generic[Order]):
    """A rotator or a radio that carries out the latest order it was given, such as a position.

    There is no queue: an order that is replaced before it could be sent is dropped. While the
    daemon or its device is lost, `fault` says why, and the thread keeps trying.
    """

    def __init__(self, client: HamlibClient[Order], warn: Callable[[Notice], None]) -> None:
        self._client, self._warn = client, warn
        self.fault: str | None = None
        self._changed = threading.Condition()
        self._order: Order | None = None
        # Orders are counted. These are the last that was given, tried, and carried out in full.
        self._given = self._tried = self._obeyed = 0
        self._is_closed = self._is_cut_off = False

    def start(self) -> None:
        """Connect, and start the thread.

        Raises RunError if nothing listens at the address, or something other than the daemon does.
        A daemon that takes the connection but does not answer only gets a warning.
        """
        client = self._client
        try:
            client.open()
        except (UnreachableError, ProtocolError) as error:
            client.close()
            host, port = client.address
            raise RunError(
                f"there is no {client}: {error}",
                f"start it with `{client.program} -m MODEL -r DEVICE -T {host} -t {port}`, "
                f"or a dummy with `{client.program} -m 1 -T {host} -t {port}`",
            ) from error
        except OSError as error:
            self._lose(error)
        threading.Thread(target=self._serve, name=client.program, daemon=True).start()

    def give(self, order: Order) -> None:
        """Replace the current order, without waiting."""
        with self._changed:
            self._order = order
            self._given += 1
            self._changed.notify_all()

    def settle(self) -> None:
        """Wait until the latest order has been tried, unless the device is lost."""
        with self._changed:
            self._changed.wait_for(lambda: self._tried == self._given or self.fault, PATIENCE_S)

    def close(self) -> None:
        """Let the last order go out, and then have the thread disconnect and end."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._tried == self._given or self._is_cut_off, PATIENCE_S
            )
            self._changed.wait_for(lambda: self._obeyed == self._given, TIMEOUT_S)
            self._is_closed = True
            self._changed.notify_all()

    def _serve(self) -> None:
        """The thread's loop: send each new order, poll when there is none, and reconnect."""
        while True:
            with self._changed:
                is_waiting = self._is_cut_off or self._obeyed != self._given
                self._changed.wait_for(self._should_wake, RETRY_S if is_waiting else POLL_S)
                if self._is_closed:
                    break
                order, number = self._order, self._given
            try:
                is_done = self._exchange(order if number != self._obeyed else None)
            except OSError as error:
                self._lose(error)
                continue
            with self._changed:
                self._tried, self._is_cut_off = number, False
                self._obeyed = number if is_done else 0
                self._note_fault(self._client.trouble)
        self._client.close()

    def _should_wake(self) -> bool:
        """Tell whether to wake the thread early. Without a daemon, even a new order must wait."""
        return self._is_closed or (self._tried != self._given and not self._is_cut_off)

    def _exchange(self, order: Order | None) -> bool:
        """Send an order, or else poll. Return whether the device now has the latest order."""
        client = self._client
        if is_new := not client.is_open:
            client.open()
        if is_new or order is None:
            client.poll()  # An order may need no command, and a connection alone is no answer.
        if order is not None:
            return client.obey(order)
        is_back = bool(self.fault) and not client.trouble
        return not is_back  # A device that was off may not have heard the order.

    def _lose(self, error: OSError) -> None:
        """Drop the connection after an error."""
        self._client.close()
        with self._changed:
            self._is_cut_off = True
            self._note_fault(error.strerror or str(error))

    def _note_fault(self, fault: str | None) -> None:
        """Warn if the device is newly lost, or is back. The caller holds the lock."""
        if fault and not self.fault:
            message = f"{self._client} is lost: {fault}; trying again until it answers"
            self._warn(Notice("device_lost", message))
        elif self.fault and not fault:
            self._warn(Notice("device_back", f"{self._client} answers again"))
        self.fault = fault
        self._changed.notify_all()
