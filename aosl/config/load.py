"""Reads a config, with its flags or Python arguments, into a `Request`."""

from collections.abc import Mapping
from pathlib import Path

from aosl.config.bodies import Bodies
from aosl.config.files import FileRead, Files
from aosl.config.orbits import names_remote_source, read_satellites
from aosl.config.overrides import Overrides, keyed_flags, target_flags
from aosl.config.patterns import Catalogue
from aosl.config.schedule import read_schedule, station_rules
from aosl.config.settings import TopEntry, read_settings
from aosl.config.span import hidden_state_notices, read_span_s
from aosl.config.syntax.keys import UnknownKeyError
from aosl.config.syntax.node import Node
from aosl.config.targets.builder import TargetBuilder
from aosl.config.targets.by_satellite import SatelliteValues
from aosl.config.targets.hours import Timetable
from aosl.config.targets.links import find_ends
from aosl.config.targets.magnitudes import read_magnitudes, unknown_magnitude_notices
from aosl.config.targets.raw_targets import RawTarget, read_raw_targets
from aosl.config.targets.selection import keep_needed, select_satellites
from aosl.config.targets.sensors import read_sensors, unapplied_filters, unapplied_shares
from aosl.config.targets.target_keys import SECTIONS
from aosl.config.targets.target_list import TargetList
from aosl.config.targets.transmitters import Transmitters
from aosl.errors import InputError, Notice
from aosl.model.bodies import WGS84
from aosl.model.request import WHOLE_PASS_REACH_S, Output, Request
from aosl.model.targets import Target

__all__ = ["FileRead", "load_request"]


def load_request(
    config: Path | Mapping[str, object] | None,
    overrides: Overrides,
    notices: list[Notice],
    *,
    complete: bool = True,
    needs_targets: bool = True,
    for_coverage: bool = False,
) -> tuple[Request, list[FileRead]]:
    """Return the request, and the list of the files that were read for it.

    Args:
        config: A YAML file, the same keys as a mapping, or None if the overrides give everything.
        notices: Warnings are appended to this.
        complete: If false, the request may lack either satellites or targets, as in `aosl check`.
        needs_targets: If false, even a complete request may have no targets.
        for_coverage: If true, the targets are only the Earth's circles and polygons, each with
            its `cell` set. If there are none, the one target is the whole Earth.
    """
    try:
        return _load(config, overrides, notices, complete, needs_targets, for_coverage)
    except UnknownKeyError as error:
        from aosl.config.misplaced_keys import with_rightful_place

        raise with_rightful_place(error) from None


def _load(
    config: Path | Mapping[str, object] | None,
    overrides: Overrides,
    notices: list[Notice],
    complete: bool,
    needs_targets: bool,
    for_coverage: bool,
) -> tuple[Request, list[FileRead]]:
    settings = read_settings(config, overrides, notices)
    timezone, ellipsoid = settings.timezone or "UTC", settings.ellipsoid or WGS84
    bodies = Bodies(ellipsoid, settings.bodies or (), notices)
    files = Files(notices, offline=overrides.offline)

    # Targets are read first, so that a mistake in them is reported before any orbits are fetched.
    shared_keys = {*(settings.defaults or {}), *target_flags(overrides)}
    raw_targets = [
        raw
        for section in SECTIONS
        if section in settings.nodes
        for raw in read_raw_targets(section, settings.nodes[section], timezone, files, shared_keys)
    ]
    _require_inputs(settings, raw_targets, complete, needs_targets and not for_coverage)
    catalogue = _read_catalogue(settings, overrides, timezone, bodies, files)
    selected, excluded = select_satellites(
        settings.satellites, settings.exclude or (), catalogue, notices
    )
    chosen = [catalogue.satellites[position] for position in selected]
    start_s, end_s = read_span_s(settings.nodes, timezone, chosen)
    notices += hidden_state_notices(settings.start, start_s, chosen)
    satellite_values = SatelliteValues(catalogue, selected, notices)
    sensors = read_sensors(settings.sensors, satellite_values)
    magnitudes = read_magnitudes(settings.standard_magnitudes, catalogue, files)
    skips = _skips_missing(settings.transmitters, settings, overrides)
    transmitters = Transmitters(settings.transmitters, satellite_values, files, skips_missing=skips)
    whole_passes = bool(settings.whole_passes) and not for_coverage
    reach_s = WHOLE_PASS_REACH_S if whole_passes else 0.0
    timetable = Timetable(start_s - reach_s, end_s + reach_s, timezone, files)

    schedule, schedule_flags = settings.schedule or {}, keyed_flags(overrides.schedule)
    defaults = station_rules(schedule) | (settings.defaults or {})
    flags = station_rules(schedule_flags) | target_flags(overrides)
    builder = TargetBuilder(
        defaults,
        flags,
        satellites=satellite_values,
        sensors=sensors,
        transmitters=transmitters,
        timetable=timetable,
        bodies=bodies,
        files=files,
    )
    links = [
        find_ends(raw, catalogue, selected, excluded, strict=bool(overrides.sat))
        for raw in raw_targets
        if raw.section == "links"
    ]
    listed = TargetList(raw_targets, links, settings.targets, overrides, catalogue)
    if for_coverage:
        targets, unreported = listed.build_areas(builder, notices), tuple[Target, ...]()
        notices += unapplied_shares(targets)
    else:
        targets, unreported = listed.build(builder, notices)
        notices += unapplied_filters((*targets, *unreported), satellite_values)
    notices += builder.unused_flags(is_complete=complete) + timetable.stray_rows(listed.knows)
    notices += [*files.name_notices(listed.knows_as), *timetable.outside_notices(start_s, end_s)]

    request = Request(
        start_s,
        end_s,
        tuple(catalogue.satellites),
        targets,
        timezone=timezone,
        ellipsoid=ellipsoid,
        bodies=settings.bodies or (),
        iers_file=settings.iers_file,
        schedule=read_schedule(
            schedule, schedule_flags, satellite_values, targets, listed.names_of, timezone, files
        ),
        output=settings.output or Output(),
        unreported_targets=unreported,
        standard_magnitudes=magnitudes,
        whole_passes=whole_passes,
    )
    request = keep_needed(request, selected, notices)
    notices += unknown_magnitude_notices(request)
    satellites = tuple(
        satellite.sampled(*request.searched_span_s) for satellite in request.satellites
    )
    return request._replace(satellites=satellites), files.read


def _read_catalogue(
    settings: TopEntry, overrides: Overrides, timezone: str, bodies: Bodies, files: Files
) -> Catalogue:
    """Read the orbits, and settle which patterns may match none of them."""
    if not (orbits := settings.orbits):
        return Catalogue([])
    skips = _skips_missing(orbits, settings, overrides)

    def may_miss(pattern: Node) -> bool:
        # Borrowed targets were written for other orbits, whose satellites they may name. A pattern
        # from a flag has no line, and must still match.
        return skips or (overrides.borrows == "targets" and pattern.place.line is not None)

    satellites = read_satellites(orbits, timezone, bodies, files, skip_gone=skips)
    return Catalogue(satellites, may_miss, files.notices)


def _skips_missing(sources: Node | None, settings: TopEntry, overrides: Overrides) -> bool:
    """Say whether what the config names may be missing from some sources, with only a warning."""
    is_remote = sources is not None and names_remote_source(sources)
    return bool(settings.skip_missing) or (overrides.is_unattended and is_remote)


def _require_inputs(
    settings: TopEntry, raw_targets: list[RawTarget], complete: bool, needs_targets: bool
) -> None:
    """Refuse a run that lacks the orbits or the targets that it needs."""
    has_orbits = bool(settings.orbits and settings.orbits.items())
    if not has_orbits and (complete or not raw_targets):
        raise InputError(
            "there are no orbits",
            "give --orbits FILE or --orbits celestrak:GROUP, or a config that has `orbits`; "
            "`aosl init` writes one",
        )
    if not raw_targets and complete and needs_targets:
        raise InputError(
            "there are no targets",
            "give --station LAT,LON or --stations FILE, or a config that has "
            "`stations`, `points`, `circles`, `polygons`, `volumes`, `links` or `eclipses`",
        )
