"""The commands, their help, and the exit code of each way that one can end."""

import os
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import click

from aosl.cli import flags
from aosl.cli.messages import collect_notices, say, show_error, show_usage_error
from aosl.errors import AoslError, Notice, RunError
from aosl.version import __version__

EXIT_WARNED = 3
EXIT_PIPE_CLOSED = 141  # What a shell reports for any program whose reader has left.

COMPLETE_VARIABLE = "_AOSL_COMPLETE"
"""Set by a shell that asks for completions in place of a run."""


class _Program(click.Group):
    """The command `aosl`, whose help lists the subcommands in the order they were added."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from aosl.cli.help import write_examples

        write_examples(self.epilog or "", formatter)


class _Subcommand(click.Command):
    """A command such as `aosl predict`, with its flags in sections and examples for its help."""

    def __init__(
        self, name: str, *, examples: str, sections: Sequence[flags.Section] = (), **settings: Any
    ) -> None:
        super().__init__(name, **settings)
        self.params += [flag for section in sections for flag in section.flags]
        self.examples = examples
        self.sections = sections

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from aosl.cli.help import write_examples, write_flags

        write_examples(self.examples, formatter)
        write_flags(self.sections, ctx, formatter)


@click.group(
    "aosl",
    cls=_Program,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\
aosl init && aosl predict
aosl predict --orbits celestrak:25544 --station 40.43,-4.25,830 --duration 3d""",
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def program() -> None:
    """Contact windows (AOS/LOS) of satellites over stations, areas and volumes.

    Each command takes a YAML config, flags, or both. A flag beats the config. Given no config,
    it takes the orbits or the targets that it lacks from aosl.yaml in this folder.
    """


def _command(
    *sections: flags.Section, examples: str, name: str | None = None
) -> Callable[[Callable[..., int]], click.Command]:
    """Declare a command that reads a config. `sections` are those that not every command has."""
    return program.command(
        name,
        cls=_Subcommand,
        params=[flags.CONFIG],
        sections=[*flags.QUESTION, *sections, flags.MESSAGES],
        examples=examples,
    )


@_command(
    flags.report_flags("windows", flags.WINDOW_FORMATS),
    flags.WORK,
    examples="""\
aosl predict aosl.yaml -o passes.csv
aosl predict --orbits stations.tle --sat ISS --station 40.43,-4.25,830
aosl predict --orbits celestrak:visual --station Home=JN58td --visible""",
)
def predict(**values: Any) -> int:
    """List the windows of every satellite over every target."""
    from aosl.cli.reporting import write_windows

    return _carry_out(write_windows, values)


@_command(
    flags.TRACK,
    flags.SCHEDULED,
    flags.SCHEDULE,
    flags.report_flags("samples", flags.TRACK_FORMATS),
    flags.WORK,
    examples="""\
aosl track aosl.yaml --step 10s -o pointing.csv
aosl track --orbits iss.tle --station JN58td --downlink-hz 145.8e6
aosl track --orbits iss.tle --step 60s --duration 3d -o iss.oem""",
)
def track(**values: Any) -> int:
    """Tabulate pointing and Doppler through each pass."""
    from aosl.cli.reporting import write_samples

    return _carry_out(write_samples, values)


@_command(
    flags.SCHEDULE,
    flags.EXPLAIN,
    flags.report_flags("schedule", flags.WINDOW_FORMATS),
    flags.WORK,
    examples="""\
aosl schedule aosl.yaml --turnaround 2m --explain
aosl schedule aosl.yaml --minimize cost --booked plan.csv --trim
aosl schedule --orbits fleet.tle --stations network.csv -o plan.ics""",
)
def schedule(**values: Any) -> int:
    """Choose the best set of passes that do not conflict."""
    from aosl.cli.reporting import write_schedule

    return _carry_out(write_schedule, values)


@_command(
    flags.SCHEDULED,
    flags.AT_LEAST,
    flags.SCHEDULE,
    flags.report_flags("summary", flags.ROW_FORMATS),
    flags.WORK,
    examples="aosl summary --orbits fleet.tle --stations network.csv --duration 7d",
)
def summary(**values: Any) -> int:
    """Sum up contact time, gaps and revisit by satellite and target."""
    from aosl.cli.reporting import write_summary

    return _carry_out(write_summary, values)


@_command(
    flags.COVERAGE,
    flags.AT_LEAST,
    flags.report_flags("coverage", flags.AREA_FORMATS),
    flags.WORK,
    examples="""\
aosl coverage aosl.yaml --spacing 25 -o map.html
aosl coverage --orbits fleet.tle --swath 290 --duration 10d -o earth.geojson""",
)
def coverage(**values: Any) -> int:
    """Map how much of each area is seen, how soon and how often.

    The areas are the Earth circles and polygons or, with none, the whole Earth.
    """
    from aosl.cli.reporting import write_coverage

    return _carry_out(write_coverage, values, needs=["orbits"])


@_command(
    flags.RUN,
    flags.SCHEDULE,
    examples="""\
aosl run aosl.yaml --rehearse 100 --exec 'echo $AOSL_SATELLITE'
aosl run aosl.yaml --rotator 127.0.0.1:4533 --radio 127.0.0.1:4532 --exec ./record""",
    name="run",
)
def run_station(**values: Any) -> int:
    """Follow one station's schedule: point, tune and run commands.

    It runs until it is stopped, or for as long as --end or --duration says.
    """
    from aosl.cli.run import follow_schedule

    return _carry_out(follow_schedule, values)


@_command(examples="aosl check aosl.yaml\naosl check --stations network.xlsx")
def check(**values: Any) -> int:
    """Read all inputs and show what was understood, without searching."""
    from aosl.cli.check import describe_inputs

    return _carry_out(describe_inputs, values, needs=[])


@program.command(
    cls=_Subcommand,
    sections=[flags.INIT],
    examples="""\
aosl init --station Home=40.43,-4.25,830 --orbits celestrak:amateur --tz local
aosl init demo && aosl predict demo/aosl.yaml""",
)
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(path_type=Path))
def init(folder: Path, station: tuple[str, ...], orbits: tuple[str, ...], tz: str | None) -> int:
    """Write a commented config: for your own site and orbits, or with sample data.

    No file is ever overwritten. DIR is created if need be, and defaults to this folder.
    """
    from aosl.cli.init import write_starter

    with collect_notices(quiet=False, verbose=True) as notices:
        write_starter(folder, station, orbits, tz, notices)
    return 0


def _carry_out(
    action: Callable[[flags.Values, list[Notice]], bool | None],
    values: flags.Values,
    needs: Collection[str] = ("orbits", "targets"),
) -> int:
    """Do a command's work, show its warnings, and return its exit code.

    `action` adds its warnings to the list that it is given. If it shows them itself, as `aosl run`
    does, it returns whether there were any. `needs` are the inputs that it cannot do without.
    """
    if not values["config"] and os.path.lexists(flags.DEFAULT_CONFIG):
        values = _with_folder_config(values, needs)
    with collect_notices(quiet=values["quiet"], verbose=values["verbose"]) as notices:
        has_warned = action(values, notices)
    return EXIT_WARNED if values["strict"] and (has_warned or notices) else 0


def _with_folder_config(values: flags.Values, needs: Collection[str]) -> flags.Values:
    """Add the folder's config: all of it if the flags give no input, and else only what they lack.

    A question that flags ask in full must not change with the folder that it is asked in.
    """
    sections = {"orbits": flags.ORBITS, "targets": flags.TARGETS}
    lacking = [what for what, each in sections.items() if not flags.gives_inputs(each, values)]
    if len(lacking) == len(sections):
        borrows, remark = None, f"using {flags.DEFAULT_CONFIG}"
    elif lacking and lacking[0] in needs:
        borrows, remark = lacking[0], f"using the {lacking[0]} of {flags.DEFAULT_CONFIG}"
    else:
        return values
    if not values["quiet"]:
        say(remark)
    return {**values, "config": flags.DEFAULT_CONFIG, "borrows": borrows}


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    try:
        if instruction := os.environ.get(COMPLETE_VARIABLE):
            from aosl.cli.completion import answer_shell

            answer_shell(program, COMPLETE_VARIABLE, instruction)
            return 0
        with program.make_context("aosl", list(arguments)) as context:
            return int(program.invoke(context))
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.UsageError as error:
        show_usage_error(error)
        return error.exit_code
    except BrokenPipeError:
        return EXIT_PIPE_CLOSED
    except OSError as error:
        return _fail(RunError(str(error), "remove the cause and run again"))
    except MemoryError:
        return _fail(RunError("out of memory", "ask for fewer satellites or targets at a time"))
    except AoslError as error:
        return _fail(error)


def _fail(error: AoslError) -> int:
    show_error(error)
    return error.exit_code
