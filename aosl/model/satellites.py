"""Satellites and their orbit data as they were read, before anything is propagated.

Each record has a `place`, which says where it was read, for messages.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Literal, NamedTuple, Self, TypeAlias, overload

import numpy as np

from aosl.arrays import Floats, Ints
from aosl.errors import Place

TableFrame: TypeAlias = Literal[
    "GCRF", "EME2000", "M50", "ECLIPTIC_J2000", "TEME", "TOD", "MOD", "ITRF"
]
"""The axes on which an ephemeris may give its states."""

DesignFrame: TypeAlias = Literal["ICRF", "equator"]
"""The axes on which a design orbit may give its elements."""

_SETS_PER_BLOCK = 4096  # How many rows of a history become ElementSets at a time.


class ElementSet(NamedTuple):
    """SGP4 mean elements, from a TLE or an OMM.

    Attributes:
        raan_deg: The right ascension of the ascending node.
        argp_deg: The argument of perigee.
        bstar: SGP4's drag term, in inverse Earth radii.
        revolution: The revolution number at the epoch, or NaN if it is unknown.
        supplemental: Whether the set was fitted to a prediction from its epoch on, and not to past
            observations. If so, it does not serve the time since the set before.
    """

    epoch_s: float
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    bstar: float
    revolution: float
    place: Place
    supplemental: bool = False

    @property
    def counts_revolutions(self) -> bool:
        """Whether `revolution` is a true count. Most supplemental sets have 1 at every epoch."""
        return self.revolution > 1 or not self.supplemental


class ElementHistory(Sequence[ElementSet]):
    """A sequence of element sets that is stored as rows of an array, in a sixth of the memory.

    Attributes:
        table: All the sets of one file. A row has the numbers of an ElementSet in their order,
            then 1 if it is supplemental, then its line in the file.
        rows: The rows of the table that belong to this sequence.
        place_of: Gives the place of a line of the file.
    """

    __slots__ = ("place_of", "rows", "table")

    def __init__(self, table: Floats, rows: Ints, place_of: Callable[[int], Place]) -> None:
        self.table, self.rows, self.place_of = table, rows, place_of

    def with_rows(self, rows: Ints) -> Self:
        """Return the history of other rows of the same table."""
        return type(self)(self.table, rows, self.place_of)

    def __len__(self) -> int:
        return len(self.rows)

    @overload
    def __getitem__(self, index: int) -> ElementSet: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> ElementSet | Self:
        if isinstance(index, slice):
            return self.with_rows(self.rows[index])
        return next(self._sets(self.rows[[index]]))

    def __iter__(self) -> Iterator[ElementSet]:
        starts = range(0, len(self), _SETS_PER_BLOCK)
        return chain.from_iterable(self._sets(self.rows[i : i + _SETS_PER_BLOCK]) for i in starts)

    def _sets(self, rows: Ints) -> Iterator[ElementSet]:
        *numbers, supplemental, lines = self.table[rows].T.tolist()
        places = map(self.place_of, map(int, lines))
        return map(ElementSet, *numbers, places, map(bool, supplemental))


class StateTable(NamedTuple):
    """One segment of an ephemeris: a series of states between which it is safe to interpolate.

    Attributes:
        center: The lower-case name of the body from which the vectors are measured.
        time_s: The times of the states, strictly increasing.
        position_km, velocity_km_s: Each (3, n). The velocity is None if the file has none.
        usable_start_s, usable_end_s: The part of the times that may be searched. States outside
            it only support the interpolation.
        frame_epoch_s: The date of the axes of TEME, TOD or MOD. None is each state's own date.
    """

    center: str
    frame: TableFrame
    time_s: Floats
    position_km: Floats
    velocity_km_s: Floats | None
    usable_start_s: float
    usable_end_s: float
    place: Place
    frame_epoch_s: float | None = None

    def sampled(self, start_s: float, end_s: float) -> "Sequence[StateTable]":
        """Return the tables to use for a span: just this one.

        The subclass for SPICE kernels has no states until it is given the span here.
        """
        return (self,)


class SingleState(NamedTuple):
    """One position and velocity from which an orbit is propagated, kept as a table of one row.

    The table's usable times run from the manoeuvre before the state to the one after it, and are
    infinite where there is none.
    """

    table: StateTable

    @property
    def epoch_s(self) -> float:
        return float(self.table.time_s[0])

    @property
    def place(self) -> Place:
        return self.table.place


class KeplerianElements(NamedTuple):
    """A design orbit: classical elements at an epoch.

    Attributes:
        a_km: The semi-major axis, which is negative for a hyperbola.
        e, i_deg: The eccentricity and the inclination.
        raan_deg: The right ascension of the ascending node.
        argp_deg: The argument of periapsis.
        model: Whether the orbit stays fixed, or drifts as the body's oblateness makes it.
        center: The lower-case name of the body that is orbited.
        frame: What the angles count from. "ICRF" is that frame's equator and x axis. "equator" is
            the body's own equator at the epoch, and its ascending node on the ICRF's equator.
    """

    epoch_s: float
    a_km: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    true_anomaly_deg: float
    model: Literal["two_body", "j2"]
    center: str
    place: Place
    frame: DesignFrame = "ICRF"


class NaturalBody(NamedTuple):
    """The Sun, the Moon or a planet in the role of a satellite, by its lower-case name."""

    body: str
    place: Place


Elements: TypeAlias = ElementSet | SingleState | KeplerianElements
"""The records that give an orbit at one epoch."""

OrbitRecord: TypeAlias = Elements | StateTable | NaturalBody
"""Any one piece of a satellite's orbit data."""


def join_records(parts: Sequence[Sequence[OrbitRecord]]) -> Sequence[OrbitRecord]:
    """Return all the records in one sequence. Parts of one file's history remain a history."""
    histories = [part for part in parts if isinstance(part, ElementHistory)]
    if len(histories) == len(parts) and len({id(part.table) for part in histories}) == 1:
        return histories[0].with_rows(np.sort(np.concatenate([part.rows for part in histories])))
    return tuple(chain.from_iterable(parts))


class Satellite(NamedTuple):
    """One object, and all that is known of its orbit.

    Attributes:
        norad_id: Its catalogue number, if it has one.
        designator: Its international designator, if it has one.
        records: Its orbit data, in the order in which they were read.
        selected: Whether the user chose it. If not, it is here only as an end of a link.
        aliases: Other names by which a pattern can select it.
        shares_number: Whether another object that was read has the same `norad_id`.
    """

    name: str
    norad_id: int | None
    designator: str | None
    records: Sequence[OrbitRecord]
    selected: bool = True
    aliases: tuple[str, ...] = ()
    shares_number: bool = False

    @property
    def identity(self) -> int | str:
        """What tells this object from the others, and stays the same from run to run."""
        if self.norad_id and self.shares_number:
            return f"{self.name} #{self.norad_id}"
        return self.norad_id or self.name

    @property
    def issued_s(self) -> float:
        """The date of the newest orbit data: an epoch, or the start of an ephemeris."""
        epochs_s = [r.epoch_s for r in self.records if isinstance(r, Elements)]
        starts_s = [r.usable_start_s for r in self.records if isinstance(r, StateTable)]
        return max([*epochs_s, *sorted(starts_s)[:1]], default=0.0)

    def sampled(self, start_s: float, end_s: float) -> "Satellite":
        """Return the satellite with each of its tables replaced by what that gives for a span."""
        if isinstance(self.records, ElementHistory) or {*map(type, self.records)} == {ElementSet}:
            return self
        parts = (
            r.sampled(start_s, end_s) if isinstance(r, StateTable) else [r] for r in self.records
        )
        return self._replace(records=tuple(record for part in parts for record in part))
