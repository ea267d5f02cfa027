"""The request: all that a run is asked, once its config and flags are read and checked."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aosl.arrays import Ints
from aosl.model.bodies import WGS84, CustomBody, Ellipsoid
from aosl.model.satellites import Satellite
from aosl.model.schedule import ScheduleRules
from aosl.model.targets import FILTER_KEYS, Group, Link, Target

WHOLE_PASS_REACH_S = 86400.0
"""How far beyond the span a window is followed, to have it whole."""
WHOLE_PASS_LEAD_S = 0.01
"""How early a search must start, to tell a window that was open from one that opens just then."""


class Output(NamedTuple):
    """The config's `output`. The format and the columns are as written, and not yet checked.

    `reminder_s` is how long before each event a calendar's alarm goes off.
    """

    format: str | None = None
    file: Path | None = None
    columns: tuple[str, ...] = ()
    reminder_s: float | None = None


class Request(NamedTuple):
    """The satellites, the targets and the span to search, with the settings of the run.

    Elsewhere a satellite is identified by its position in `satellites`, and a target by its
    position in `searched_targets`.

    Attributes:
        targets: The targets whose windows are reported.
        timezone: The name of the zone in which tables show times.
        ellipsoid: The shape of the Earth.
        bodies: The bodies that the config defines.
        iers_file: A table of the Earth's orientation, which replaces the installed one on its days.
        unreported_targets: Targets that were not selected, but are members of a group that was,
            and the legs of relays.
        standard_magnitudes: The standard magnitude of each satellite that has one.
        whole_passes: Whether the windows are those that open within the span, each whole, and not
            the parts of all that overlap it.
    """

    start_s: float
    end_s: float
    satellites: tuple[Satellite, ...]
    targets: tuple[Target, ...]
    timezone: str = "UTC"
    ellipsoid: Ellipsoid = WGS84
    bodies: tuple[CustomBody, ...] = ()
    iers_file: Path | None = None
    schedule: ScheduleRules = ScheduleRules()
    output: Output = Output()
    unreported_targets: tuple[Target, ...] = ()
    standard_magnitudes: Mapping[int, float] = {}
    whole_passes: bool = False

    @property
    def span_s(self) -> tuple[float, float]:
        """The start and the end of the time that is asked about."""
        return self.start_s, self.end_s

    @property
    def searched_span_s(self) -> tuple[float, float]:
        """The start and the end of the time in which windows may have to be followed."""
        if not self.whole_passes:
            return self.span_s
        # A group's window may rest on a member's that opened earlier, which filters judge whole.
        targets = self.searched_targets
        members = {i for group in targets if isinstance(group, Group) for i in group.members}
        looks_back = any(targets[i].applies(key) for i in members for key in FILTER_KEYS)
        lead_s = WHOLE_PASS_REACH_S if looks_back else WHOLE_PASS_LEAD_S
        return self.start_s - lead_s, self.end_s + WHOLE_PASS_REACH_S

    def used_satellites(self) -> set[int]:
        """Return the satellites that some target is searched against, or all if there is none."""
        everyone = {i for i, satellite in enumerate(self.satellites) if satellite.selected}
        used, served = set[int](), set[frozenset[int] | None]()
        for target in self.searched_targets:
            if isinstance(target, Link):
                used.update((target.to, *target.sources))
            elif target.is_leg:
                used.update(target.serves or ())
            elif not isinstance(target, Group):
                served.add(target.serves)
        if None in served or not self.targets:
            return used | everyone
        return used.union(*(everyone.intersection(own or ()) for own in served))

    @property
    def relay_satellites(self) -> set[int]:
        """The satellites that relays go through. They are searched even if not selected."""
        return {leg.to for leg in self.unreported_targets if isinstance(leg, Link) and leg.is_leg}

    @property
    def has_data_rates(self) -> bool:
        return any(target.applies("data_rate_mbps") for target in self.targets)

    @property
    def scheduling_fields(self) -> list[str]:
        """The fields that a schedule needs of its windows, beyond their times and angles."""
        return ["data_gb"] * self.has_data_rates + ["timing_margin_s"] * (
            self.schedule.pad_s == "auto"
        )

    @property
    def has_groups(self) -> bool:
        return any(isinstance(target, Group) for target in self.searched_targets)

    @property
    def searched_targets(self) -> tuple[Target, ...]:
        """All the targets whose windows must be found, with the reported ones first."""
        return self.targets + self.unreported_targets

    def ranks(self) -> tuple[Ints, Ints]:
        """Return each satellite's and each searched target's position in the order of their names.

        Rows of a report that have equal times are put in this order.
        """
        satellites = [(s.name, s.norad_id or 0) for s in self.satellites]
        targets = [(target.name, 0) for target in self.searched_targets]
        satellite_rank, target_rank = (
            np.argsort(sorted(range(len(keys)), key=keys.__getitem__))
            for keys in (satellites, targets)
        )
        return satellite_rank, target_rank
