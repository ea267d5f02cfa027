"""The Sun, the Moon or a planet, as something to track."""

from aosl.arrays import Floats
from aosl.orbits.leg import LONGEST_ARC_S, FormulaLeg
from aosl.sky import planets


class NaturalLeg(FormulaLeg):
    """The body's centre, from the Earth's."""

    epoch_s = 0.0

    def __init__(self, body: str, start_s: float, end_s: float) -> None:
        self._body, self.start_s, self.end_s = body, start_s, end_s

    @property
    def arc_s(self) -> float:
        return LONGEST_ARC_S

    @property
    def primary(self) -> None:
        return None

    @property
    def body(self) -> str:
        return self._body

    def states(self, time_s: Floats) -> tuple[Floats, Floats]:
        return planets.state_km(self._body, self.center, time_s)
