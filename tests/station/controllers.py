"""Stand-ins for the controllers of rotators, which speak their makers' serial protocols."""

import re

from tests.station.serial_line import SerialDevice


class Controller(SerialDevice):
    """A controller that is at once where it is sent. `moves` are in its own count of degrees."""

    program = "rotctld"

    def __init__(self):
        super().__init__()
        self.moves = []

    @property
    def position(self):
        return self.moves[-1] if self.moves else (0, 0)

    def split(self, received):
        command, *rest = re.split(rb"[\r\n]", received, maxsplit=1)
        return (command.decode().strip(), rest[0]) if rest else (None, received)


class Gs232b(Controller):
    """Yaesu's GS-232B, as on a G-5500. It counts whole degrees, and has no sign."""

    model = 603

    def answer(self, command):
        if move := re.fullmatch(r"W(\d{3}) (\d{3})", command):
            self.moves.append((int(move[1]), int(move[2])))
        if command == "C2":
            return b"AZ=%03d  EL=%03d\r\n" % self.position
        return None


class Easycomm(Controller):
    """A controller that speaks Easycomm II, as many home-made ones do."""

    model = 202

    def answer(self, command):
        if move := re.fullmatch(r"AZ(-?[\d.]+) EL(-?[\d.]+)( .*)?", command):
            self.moves.append((float(move[1]), float(move[2])))
        if command == "AZ EL":
            return b"AZ%.1f EL%.1f\n" % self.position
        return None
