"""What every command that gives a report does: read a request, choose fields, and search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from aosl.arrays import Columns
from aosl.astro.timescales import DAY_S
from aosl.config.load import FileRead, load_request
from aosl.config.overrides import Overrides
from aosl.engine.partition import Workload, partition_scene
from aosl.engine.run import as_they_are, find_rendered
from aosl.engine.stats import Stats
from aosl.engine.task import run_task
from aosl.errors import InputError, Notice
from aosl.fields.field import Field, by_name
from aosl.model.request import Output, Request
from aosl.model.satellites import ElementSet
from aosl.reports.report import Format, Layout, Report
from aosl.scene import build_scene
from aosl.wording import suggest
from aosl.workers.runner import open_runner

_Rendered = TypeVar("_Rendered")


class Onlooker:
    """Someone who is told how a run is getting on. This one takes no notice."""

    def advance(self, fraction: float) -> None:
        """Learn how much of the search is done."""

    def remark(self, text: str) -> None:
        """Learn of a choice that the command has made for the user."""

    def watched(self, windows: Iterable[_Rendered]) -> Iterable[_Rendered]:
        """Return the search's windows unchanged. This is called once, when all is prepared."""
        return windows


class Work(NamedTuple):
    """How a search is carried out. None of this changes its windows."""

    jobs: int | None = 1  # The most processes to use. None is all cores.
    scheduler: str | None = None  # The address of a Dask cluster.
    prefilter: bool = True
    onlooker: Onlooker = Onlooker()


class Question(NamedTuple):
    """What a command is asked for.

    Attributes:
        fields: The fields of all the reports that will be written.
        notices: Gathers the run's warnings.
        formats: The format of each of those reports. From Python there is none.
    """

    request: Request
    fields: tuple[Field, ...]
    notices: list[Notice]
    formats: tuple[Format, ...] = ()


class ReportCommand(ABC):
    """A command with its own settings, such as a track's step.

    A caller uses `read`, then `choose_fields`, and then gets the findings from `open`. `present`
    makes a report of them, as often as there are formats to write.
    """

    layout: Layout
    covers_areas = False
    """Whether the targets are only the Earth's areas, to be divided into cells."""
    needs_targets = True
    """Whether a request without targets is refused as it is read."""

    def read(
        self,
        config: Path | Mapping[str, object] | None,
        overrides: Overrides,
        notices: list[Notice],
    ) -> tuple[Request, list[FileRead]]:
        """Return the request, and the files that were read for it."""
        request, files = load_request(
            config,
            overrides,
            notices,
            needs_targets=self.needs_targets,
            for_coverage=self.covers_areas,
        )
        return request._replace(output=self.own_output(request.output)), files

    def own_output(self, output: Output) -> Output:
        """Return what this command takes from the config's `output`.

        That names the file of windows, which a look at a track or a summary must not replace. Its
        format and columns count only if this command has them too.
        """
        layout, names = self.layout, {name.lstrip("+") for name in _names(output.columns)} - {""}
        return Output(
            format=output.format if str(output.format).lower() in layout.formats else None,
            columns=output.columns if names <= layout.fields.keys() else (),
        )

    def for_format(self, format: Format) -> "ReportCommand":
        """Return the command that serves a format. A map may need other rows than a table."""
        return self

    def choose_fields(
        self, columns: Iterable[str], request: Request, format: Format = "csv"
    ) -> tuple[Field, ...]:
        """Return the fields that `columns` name: "A,B" for just these, "+A,B" to add them."""
        typed = _names(columns)
        asked = [self._field(name.lstrip("+")) for name in typed if name != "+"]
        adding = not typed or typed[0].startswith("+")
        defaults = self.default_fields(request, format) if adding else ()
        return tuple(by_name(*defaults, *asked).values())

    @abstractmethod
    def default_fields(self, request: Request, format: Format) -> list[Field]:
        """Return the fields of a report for which the user has chosen none."""

    @abstractmethod
    def open(self, question: Question, work: Work) -> AbstractContextManager[Report]:
        """Give the findings. Draw their rows within the `with` block, which holds the workers."""

    def present(self, found: Report, fields: tuple[Field, ...], format: Format = "csv") -> Report:
        """Return the report of some findings in one format, which may have fewer fields."""
        return found._replace(fields=fields)

    def _unasked(self, names: Iterable[str]) -> list[Field]:
        """Return fields as defaults, which a table leaves out if they have nothing to say."""
        return [self.layout.fields[name]._replace(asked=False) for name in names]

    @contextmanager
    def _search(
        self,
        question: Question,
        work: Work,
        *,
        needed: Iterable[str] = (),
        angles: bool = True,
        as_text: Callable[[Columns], Iterable[bytes]] | None = None,
    ) -> Iterator[Report]:
        """Give a report whose chunks are windows. Nothing is searched until they are drawn on.

        They have the fields that are `needed`, and the `angles` of each pass if those are wanted.
        With `as_text`, the report has no chunks, but their `rows_text`.
        """
        request, notices, stats = question.request, question.notices, Stats()
        cost_s = Workload.of(request).seconds
        # Any workers start first, so that they load while the search is prepared.
        with open_runner(work.jobs, work.scheduler, cost_s, run_task.__module__) as runner:
            partition = partition_scene(build_scene(request, notices), notices)

            def found(render: Callable[[Columns], Iterable[_Rendered]]) -> Iterable[_Rendered]:
                rendered = find_rendered(
                    partition,
                    notices,
                    render,
                    fields=frozenset(needed),
                    angles=angles,
                    prefilter=work.prefilter,
                    runner=runner,
                    stats=stats,
                    on_progress=work.onlooker.advance,
                )
                return work.onlooker.watched(rendered)

            def why_empty() -> list[str]:
                from aosl.engine import reasons

                return reasons.why_empty(partition, stats)

            yield Report(
                self.layout,
                request,
                partition.scene,
                question.fields,
                () if as_text else found(as_they_are),
                notices,
                stats,
                why_empty,
                rows_text=found(as_text) if as_text else None,
            )

    def _run_before(
        self, request: Request, work: Work, needed: Iterable[str] = ()
    ) -> Iterator[Columns]:
        """Yield the last windows that a run of whole passes leaves to the run before it.

        They are those of about one revolution before the span, and any that are open at its start.
        """
        if not request.whole_passes:
            return
        earlier = request._replace(
            start_s=request.start_s - _turn_s(request), end_s=request.start_s
        )
        question, quiet = Question(earlier, (), []), work._replace(onlooker=Onlooker())
        # The orbit data may begin with the span. Then there was no window before it.
        with suppress(InputError), self._search(question, quiet, needed=needed) as found:
            yield from found.chunks

    def _field(self, name: str) -> Field:
        layout = self.layout
        if name not in layout.fields:
            raise InputError(
                f"aosl {layout.command} has no column {name!r}", suggest(name, layout.fields)
            )
        return layout.fields[name]


def _turn_s(request: Request) -> float:
    """Return time enough for a revolution of any element set and a pass, from an hour to a day."""
    newest = (satellite.records[-1] for satellite in request.satellites)
    rates = (each.mean_motion_rev_day for each in newest if isinstance(each, ElementSet))
    return DAY_S * min(1.5 / min(rates, default=36.0), 1.0)


def _names(columns: Iterable[str]) -> list[str]:
    """Split what was typed for `--columns` into names, each with any plus before it."""
    return [name for text in columns for name in text.lower().replace(",", " ").split()]
