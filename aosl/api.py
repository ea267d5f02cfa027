"""The commands, from Python."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, SupportsIndex, TypeAlias, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from aosl.arrays import Columns
from aosl.commands.base import Question, ReportCommand, Work
from aosl.commands.coverage import CoverageCommand
from aosl.commands.predict import PredictCommand
from aosl.commands.schedule import ScheduleCommand
from aosl.commands.summary import SummaryCommand
from aosl.commands.track import TrackCommand, parse_step_s
from aosl.config.overrides import Overrides
from aosl.config.settings import TOP_KEYS
from aosl.config.syntax.keys import Key, known_keys
from aosl.config.syntax.parsers import boolean
from aosl.config.syntax.python_tree import from_python
from aosl.config.targets.target_keys import SHARED_KEYS
from aosl.errors import InputError, Notice, Place
from aosl.keywords import Keywords as Keywords
from aosl.keywords import Length, Number
from aosl.reports.explain import with_reasons
from aosl.reports.values import to_arrays

_Function = TypeVar("_Function", bound=Callable[..., object])

Config: TypeAlias = str | os.PathLike[str] | Mapping[str, object] | None


class Result(np.recarray[Any, Any]):
    """The rows of a report, as a NumPy record array that carries the run's warnings.

    `result["aos"]` is a column, `for row in result` gives rows with `row.aos`, and
    `pandas.DataFrame(result)` keeps the types. Times are UTC, as datetime64[ms]. Null is NaN, NaT
    or None. A result prints as a short table with its warnings.

    Attributes:
        warnings: The run's warnings, each a `Notice`. A slice of the result keeps them.
    """

    warnings: tuple[Notice, ...] = ()
    _remarks: tuple[str, ...] = ()

    @property
    def columns(self) -> Columns:
        """The arrays, by the name of their field."""
        return {name: self[name] for name in self.dtype.names}

    if TYPE_CHECKING:  # NumPy's own types would make a slice a plain array, without `warnings`.

        @overload  # type: ignore[override]
        def __getitem__(self, index: slice | NDArray[Any], /) -> Self: ...
        @overload
        def __getitem__(self, index: object, /) -> Any: ...
        def __getitem__(self, index: object, /) -> Any: ...

    def __array_finalize__(self, parent: object) -> None:
        super().__array_finalize__(parent)
        self.warnings = getattr(parent, "warnings", ())
        self._remarks = getattr(parent, "_remarks", ())

    def __reduce__(self) -> tuple[Any, ...]:
        return _result, (self.columns, self.warnings, self._remarks)

    def __repr__(self) -> str:
        from aosl.reports.preview import preview_text

        if not self._is_table:
            return super().__repr__()
        return preview_text(self.columns, self._remarks, self.warnings)

    __str__ = __repr__

    def _repr_html_(self) -> str | None:
        """Return the table that a notebook shows."""
        from aosl.reports.preview import preview_html

        return preview_html(self.columns, self._remarks, self.warnings) if self._is_table else None

    @property
    def _is_table(self) -> bool:
        """False of a view with another shape or type."""
        return self.ndim == 1 and bool(self.dtype.names)


_VISIBLE = Key(boolean, "Only while the satellite is sunlit, and the Sun is below -6 degrees.")
_KEYS = TOP_KEYS | SHARED_KEYS | {"visible": _VISIBLE}


def _keyword_reference() -> str:
    """Return a line for each of the `Keywords`, with the sentence that its key declares."""
    keys = _KEYS | TOP_KEYS  # As keywords, `satellites` and `exclude` are the top-level keys.
    return "".join(f"\n    {name}: {keys[name].about}" for name in Keywords.__annotations__)


Keywords.__doc__ = f"{inspect.cleandoc(Keywords.__doc__ or '')}\n\nKeywords:{_keyword_reference()}"


def _showing_keywords(function: _Function) -> _Function:
    """Put each of the `Keywords` in a function's signature, for `help()` and for notebooks."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    shared = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint.__forward_arg__
        )
        for name, hint in Keywords.__annotations__.items()
    ]
    function.__signature__ = signature.replace(parameters=[*own, *shared])  # type: ignore[attr-defined]
    return function


@_showing_keywords
def predict(
    config: Config = None,
    *,
    columns: str | Iterable[str] = (),
    jobs: SupportsIndex | None = None,
    scheduler: str | None = None,
    prefilter: bool = True,
    offline: bool = False,
    **keys: Unpack[Keywords],
) -> Result:
    """Return the windows of every satellite over every target, in order of AOS.

    Nothing is printed or written. For example:

        passes = aosl.predict(orbits="iss.tle", stations="Home=48.1,11.6", min_elevation_deg=10)
        for row in passes:
            print(row.satellite, row.aos, row.los, row.max_elevation_deg)

    Args:
        config: The path of a YAML config, or a dict of its keys. Keywords override it.
        orbits: A file or URL of orbits, "celestrak:GROUP", a TLE, a dict for a design orbit, or
            a list of these. Relative paths start at the working directory.
        satellites, exclude: Which satellites to keep or leave out, by number, name or glob.
        stations: A site such as "Home=48.1,11.6", a dict such as
            {"name": "Home", "lat_deg": 48.1, "lon_deg": 11.6}, a file, a DataFrame, or a list
            of these.
        points, circles, polygons, volumes, pointings, links, groups: The other kinds of target,
            as in a config. Anything with `__geo_interface__` serves as a map of places.
        start, end: Text, a datetime or a datetime64. Text may also be "now", "tomorrow", "+2h"
            or "epoch". The default start is now.
        duration: Instead of `end`: a timedelta, or text such as "90m". The default is 24 hours.
        timezone: The zone of times that are given without one. The default is UTC.
        min_elevation_deg, visible, min_duration_s, ...: Any key of targets. Like a flag, it
            applies to every target that accepts it, and overrides the target's own value.
        columns: The fields to return, as "aos,los" or a list. "+min_range_km" adds to the
            default fields.
        jobs: The most processes to search with. By default none is started.
        scheduler: The address of a Dask cluster to search on.
        prefilter: If false, the whole span is searched. That is slower, and finds the same.
        offline: If true, remote sources are read only from the cache.

    Every other key of a config is a keyword too. `help(aosl.Keywords)` lists them all.

    Returns:
        A `Result` with a row for each window. Its default fields are `satellite`, `norad_id`,
        `target`, `target_kind`, `aos`, `los`, `duration_s`, `aos_clipped`, `los_clipped`,
        `max_elevation_deg`, `max_elevation_time`, `aos_azimuth_deg`, `max_elevation_azimuth_deg`
        and `los_azimuth_deg`. Read its `warnings`: they tell of old elements and other doubts.

    Raises:
        InputError: A keyword, the config or a file has a mistake.
        RunError: The inputs were good, but the network, a disk or a worker failed.
    """
    return _run(PredictCommand(), config, keys, columns, offline, _work(jobs, scheduler, prefilter))


@_showing_keywords
def track(
    config: Config = None,
    *,
    step: Number | Length = "1s",
    all: bool = False,
    scheduled: bool = False,
    columns: str | Iterable[str] = (),
    jobs: SupportsIndex | None = None,
    scheduler: str | None = None,
    prefilter: bool = True,
    offline: bool = False,
    **keys: Unpack[Keywords],
) -> Result:
    """Return where to point, and the Doppler shift, at regular times through each pass.

        aosl.track(orbits="iss.tle", stations="48.1,11.6", step="10s", downlink_hz=437.8e6)

    Args:
        step: The time between samples: a timedelta, text such as "10s", or a number of seconds.
        all: If true, the whole span is sampled, and not only the passes. Then no target is
            needed: without a site or a link, a row has the subpoint, `beta_deg` and state.
        scheduled: If true, only the passes that `schedule` chooses are sampled.

    The other arguments, and the errors, are those of `predict`.

    Returns:
        A `Result` with a row for each sample. Its fields include `time`, `satellite`, `target`,
        `azimuth_deg`, `elevation_deg`, `range_km` and `range_rate_km_s`. docs/tracking.md has
        the rest.
    """
    step_s = parse_step_s(from_python(step, "step").text(), Place("step"))
    command = TrackCommand(step_s=step_s, whole_span=all, scheduled=scheduled)
    return _run(command, config, keys, columns, offline, _work(jobs, scheduler, prefilter))


@_showing_keywords
def schedule(
    config: Config = None,
    *,
    explain: bool = False,
    columns: str | Iterable[str] = (),
    jobs: SupportsIndex | None = None,
    scheduler: str | None = None,
    prefilter: bool = True,
    offline: bool = False,
    **keys: Unpack[Keywords],
) -> Result:
    """Return the best set of passes in which no antenna or satellite has two at once.

        aosl.schedule("network.yaml", schedule={"maximize": "passes"}, columns="+cost")

    Args:
        schedule: The objective and the rules, as under `schedule` in a config. Its `booked` may
            also be an earlier result or a DataFrame. docs/planning.md explains the rules.
        explain: If true, the dropped passes are returned too. `scheduled` then says whether a
            pass was chosen, and `displaced_by` why not.

    The other arguments, and the errors, are those of `predict`.

    Returns:
        A `Result` with a row for each pass, with the fields of `predict`. `columns` can add
        `antenna`, `cost`, `booked`, `trimmed`, `contact_s` and `aos_shift_s`. A need that was not
        met is among the `warnings`.
    """
    command = ScheduleCommand(explain=explain)
    return _run(command, config, keys, columns, offline, _work(jobs, scheduler, prefilter))


@_showing_keywords
def summary(
    config: Config = None,
    *,
    scheduled: bool = False,
    at_least: Number | None = None,
    columns: str | Iterable[str] = (),
    jobs: SupportsIndex | None = None,
    scheduler: str | None = None,
    prefilter: bool = True,
    offline: bool = False,
    **keys: Unpack[Keywords],
) -> Result:
    """Return how much contact each target has, and how long the gaps between contacts are.

        aosl.summary("network.yaml", duration="7d", columns="+mean_revisit_s")

    Args:
        scheduled: If true, only the passes that `schedule` chooses count.
        at_least: The row for all satellites counts only the time with so many in contact at once.

    The other arguments, and the errors, are those of `predict`.

    Returns:
        A `Result` with a row for each target and satellite, and one for each target with all its
        satellites together, in which `satellite` is None. docs/reports.md lists the fields.
    """
    command = SummaryCommand(scheduled=scheduled, at_least=from_python(at_least, "at_least"))
    return _run(command, config, keys, columns, offline, _work(jobs, scheduler, prefilter))


@_showing_keywords
def coverage(
    config: Config = None,
    *,
    spacing: Number | None = None,
    cells: bool = False,
    at_least: Number | None = None,
    columns: str | Iterable[str] = (),
    jobs: SupportsIndex | None = None,
    scheduler: str | None = None,
    prefilter: bool = True,
    offline: bool = False,
    **keys: Unpack[Keywords],
) -> Result:
    """Return how much of each area the satellites see, how soon and how often.

    The areas are the circles and polygons on the Earth. If there are none, it is the whole Earth.

        aosl.coverage(orbits="fleet.tle", polygons="spain.geojson", swath_km=290, duration="10d")

    Args:
        spacing: The distance in kilometres between the cells into which an area is divided. The
            default gives about 10,000 cells.
        cells: If true, there is a row for each cell instead of each area.
        at_least: A cell counts as seen only while so many satellites are in view at once.

    The other arguments, and the errors, are those of `predict`.

    Returns:
        A `Result` with a row for each area or cell. docs/reports.md lists the fields.
    """
    command = CoverageCommand(
        spacing=from_python(spacing, "spacing"),
        cells=cells,
        at_least=from_python(at_least, "at_least"),
    )
    return _run(command, config, keys, columns, offline, _work(jobs, scheduler, prefilter))


def _work(jobs: SupportsIndex | None, scheduler: str | None, prefilter: bool) -> Work:
    jobs = 1 if jobs is None else jobs
    if not isinstance(jobs, int | np.integer) or jobs < 1:
        raise InputError(f"{jobs!r} is not a count of processes", "give 1 or more", Place("jobs"))
    return Work(int(jobs), scheduler, prefilter)


def _run(
    command: ReportCommand,
    config: Config,
    keys: Mapping[str, object],
    columns: str | Iterable[str],
    offline: bool,
    work: Work,
) -> Result:
    notices = list[Notice]()
    source = Path(config) if isinstance(config, str | os.PathLike) else config
    request, _ = command.read(source, _overrides(keys)._replace(offline=offline), notices)
    typed = [columns] if isinstance(columns, str) else list(columns)
    fields = command.choose_fields(typed or request.output.columns, request)
    with command.open(Question(request, fields, notices), work) as found:
        report = command.present(found, fields)
        arrays = to_arrays(request, fields, with_reasons(report).chunks)
    return _result(arrays, notices, report.remarks)


def _overrides(keys: Mapping[str, object]) -> Overrides:
    """Sort the arguments into keys of the config, and conditions that act as flags do."""
    settings = {key: value for key, value in keys.items() if key in TOP_KEYS}
    others = {key: from_python(value, key) for key, value in keys.items() if key not in TOP_KEYS}
    conditions = known_keys(others, _KEYS, "the call")
    visible = "visible" in conditions and boolean(conditions.pop("visible"), "visible")
    return Overrides(settings=settings, target_arguments=conditions, visible=visible)


def _result(columns: Columns, notices: Iterable[Notice], remarks: Iterable[str] = ()) -> Result:
    types = [(name, column.dtype) for name, column in columns.items()]
    result = np.rec.fromarrays(list(columns.values()), types).view(Result)
    result.warnings, result._remarks = tuple(notices), tuple(remarks)
    return result
