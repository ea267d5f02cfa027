"""The station's config and data, read anew for each plan, and the span of the run."""

import math
from pathlib import Path
from typing import NamedTuple

from aosl.astro.timescales import DAY_S, to_iso
from aosl.config.load import load_request
from aosl.config.overrides import Overrides, top_level_flags
from aosl.config.span import read_span_s
from aosl.config.syntax.keys import refuse_together
from aosl.errors import InputError, Notice, Place
from aosl.model.request import Request
from aosl.model.targets import Station
from aosl.readers.sources.source import is_remote
from aosl.station.clock import StationClock
from aosl.wording import quote

# Opening hours and SPICE kernels are read only for the span of a request. Read far more than a plan
# needs, since the request must go on serving for as long as the sources cannot be read again.
_RESERVE_S = 30 * DAY_S


class RunSpan(NamedTuple):
    """The time in which a run follows passes. Its days count from `start_s`.

    Plans are made as if the time were at least `earliest_s`. That is `start_s` in a rehearsal, and
    in a run that waits for a later start. In a run that starts at once it is minus infinity, so
    that the plans follow the clock even if that is set back to before the start.
    """

    start_s: float
    end_s: float
    earliest_s: float


class Sources:
    """A config and its flags, which can be read again. `latest` is their last valid request."""

    def __init__(
        self,
        config: Path | None,
        overrides: Overrides,
        clock: StationClock | None,
        notices: list[Notice],
    ) -> None:
        """Read everything once, and so pin down a start such as `now`.

        `clock` is None for a rehearsal, which runs over the config's own span.
        """
        overrides = overrides._replace(is_unattended=True)
        self._config, self._overrides = config, overrides
        # A real run ignores the config's own end, which may be long past.
        first = overrides if clock is None else overrides._replace(end=None, duration="1d")
        self.latest, files = load_request(config, first, notices)
        the_station(self.latest)
        self.span = self._span(clock.now_s() if clock else None)
        self._first_notices = list(notices)

        names = [*(file.name for file in files), *([str(config)] if config else [])]
        self._pipes = [n for n in names if not is_remote(n) and _is_pipe(Path(n).expanduser())]
        if self._pipes and clock:
            raise InputError(
                "this can be read only once, and a station reads its sources every few hours",
                "save it to a file and name that, or name its URL",
                Place(self._pipes[0]),
            )

    def reload(self, start_s: float, notices: list[Notice], *, is_first: bool = False) -> Request:
        """Read the sources again, and return their request for a span from `start_s` on.

        A pipe cannot be read again, so a rehearsal that has one keeps its first request.
        After the first plan, a satellite that has left the sources gets only a warning.
        """
        if self._pipes:
            notices += self._first_notices
            return self.latest
        end_s = min(start_s + _RESERVE_S, self.span.end_s)
        moved = self._overrides._replace(start=to_iso(start_s), end=to_iso(end_s), duration=None)
        moved = moved._replace(skip_missing=moved.skip_missing or not is_first)
        request, _ = load_request(self._config, moved, notices)
        the_station(request)
        return request

    def _span(self, now_s: float | None) -> RunSpan:
        """Return the run's span. A real run, which has a `now_s`, ends only if a flag says so."""
        request, flags = self.latest, self._overrides
        if now_s is None:
            return RunSpan(request.start_s, request.end_s, request.start_s)
        start_s, end_s = max(request.start_s, math.floor(now_s)), math.inf
        if flags.end is not None or flags.duration is not None:
            nodes = top_level_flags(flags._replace(start=to_iso(start_s)))
            refuse_together(nodes, "end", "duration")
            _, end_s = read_span_s(nodes, request.timezone, request.satellites)
        return RunSpan(start_s, end_s, start_s if start_s > now_s else -math.inf)


def _is_pipe(path: Path) -> bool:
    return not path.is_file() and not path.is_dir()


def the_station(request: Request) -> Station:
    """Return a request's station. Raises InputError unless there is just one, with one antenna."""
    stations = [target for target in request.targets if isinstance(target, Station)]
    if not stations:
        raise InputError(
            "aosl run follows the passes of a station, and there is none among the targets",
            "add one, as in --station 40.43,-4.25,830",
            request.targets[0].place,
        )
    station, *others = stations
    if others:
        raise InputError(
            f"aosl run works one station, and there are {len(stations)}",
            f"choose one, as in --target {quote(station.name)}",
            others[0].place,
        )
    if station.antennas > 1:
        raise InputError(
            f"aosl run works one antenna, and {quote(station.name)} has {station.antennas}",
            "give --antennas 1, and start a run for each antenna with its own --sat",
            station.place,
        )
    return station
