"""Hamlib's daemons on loopback: dummies behind a relay, and real back ends on a serial line."""

import shutil
import socket
import socketserver
import subprocess
import threading
from contextlib import ExitStack, suppress

import pytest

from aosl.station.hamlib import Address
from tests.cli.running import wait_for


class Relay(socketserver.ThreadingTCPServer):
    """Passes each command to `answer`. In `mode` "mute" it is silent, and in "gone" it hangs up."""

    daemon_threads = True

    def __init__(self, answer):
        super().__init__(("127.0.0.1", 0), _Conversation)
        self.answer, self.mode, self.heard = answer, "well", []
        self.address = f"127.0.0.1:{self.server_address[1]}"

    def values(self, letter):
        words = (command.split() for command, _ in self.heard)
        return [tuple(map(float, rest)) for first, *rest in words if first == letter]

    @property
    def orders(self):
        return [command for command, _ in self.heard if command[0].isupper()]

    @property
    def refused(self):
        return [command for command, reply in self.heard if reply.startswith(b"RPRT -")]


class _Conversation(socketserver.StreamRequestHandler):
    def handle(self):
        with suppress(OSError):
            for line in self.rfile:
                if self.server.mode == "gone":
                    return
                if self.server.mode == "well":
                    reply = self.server.answer(line)
                    self.server.heard.append((line.decode().strip(), reply))
                    self.wfile.write(reply)


@pytest.fixture
def relay():
    with ExitStack() as stack:

        def start(answer):
            server = stack.enter_context(Relay(answer))
            threading.Thread(target=server.serve_forever, args=(0.01,)).start()
            stack.callback(server.shutdown)
            return server

        yield start


def _connection(port):
    with suppress(ConnectionError):
        return socket.create_connection(("127.0.0.1", port))


@pytest.fixture
def daemon():
    """Gives a function that starts rotctld or rigctld, and returns a connection to it."""
    with ExitStack() as stack:

        def start(program, *flags):
            if not shutil.which(program):
                pytest.skip(f"{program} is not installed; Debian has it in libhamlib-utils")
            with socket.create_server(("127.0.0.1", 0)) as free:
                port = free.getsockname()[1]
            command = [program, "-T", "127.0.0.1", "-t", str(port), *flags]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return stack.enter_context(wait_for(lambda: _connection(port)))

        yield start


@pytest.fixture
def dummy(relay, daemon):
    """Gives a function that starts a daemon with Hamlib's dummy back end, and returns its relay."""

    def start(program, *flags):
        connection, turn = daemon(program, "-m", "1", *flags), threading.Lock()

        def answer(line):
            with turn:
                connection.sendall(line)
                return connection.recv(65536)

        return relay(answer)

    return start


@pytest.fixture
def plug_in(daemon):
    """Gives a function that starts the real back end of a stand-in, and sets its `address`."""
    with ExitStack() as stack:

        def start(device, *flags, settings=""):
            stack.enter_context(device)
            settings = ",".join(filter(None, ["post_write_delay=0", settings]))
            line = "-m", str(device.model), "-r", device.path, "-C", settings
            device.address = Address(*daemon(device.program, *line, *flags).getpeername())
            return device

        yield start
