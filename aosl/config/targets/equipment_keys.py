"""The keys of a station's `rotator` and `radio`."""

from aosl.config.syntax import parsers
from aosl.config.syntax.keys import Key, TypedEntry
from aosl.config.syntax.node import Node
from aosl.config.syntax.parsers import (
    ANY_ANGLE,
    NUMBER,
    entry_of,
    number,
    one_of,
    positive,
    row_of,
    takes,
)
from aosl.model.radio import VFOS, Radio
from aosl.model.rotator import Position, Rotator

_OSCILLATOR = number(-1e12, 1e12, "give hertz, as in 9750e6 or 9750 MHz")


@takes(row_of(NUMBER, 2, 2))
def _park_position(node: Node, _: str) -> Position:
    azimuth, elevation = node.row([2], "[azimuth, elevation]")
    return ANY_ANGLE(azimuth, "azimuth_deg"), ANY_ANGLE(elevation, "elevation_deg")


class RotatorEntry(TypedEntry):
    """The keys of a station's `rotator`."""

    min_azimuth_deg = Key(ANY_ANGLE, "The anticlockwise end stop.", spellings="min_az")
    max_azimuth_deg = Key(ANY_ANGLE, "The clockwise end stop, such as 450.", spellings="max_az")
    min_elevation_deg = Key(number(-90, 90), "The lower end stop.", spellings="min_el")
    max_elevation_deg = Key(
        number(0, 270, "give 90, or 180 if it can flip"),
        "The upper end stop: 90, or 180 if the rotator can flip.",
        spellings="max_el",
    )
    speed_deg_s = Key(
        positive(360, "give degrees a second"), "How fast it turns.", spellings="speed slew_rate"
    )
    park_deg = Key(_park_position, "Where it parks, as [azimuth, elevation].", spellings="home")
    tolerance_deg = Key(
        number(0, 90, "give degrees, such as 2"),
        "How far off the antenna may be before it is moved again; 0 by default.",
        spellings="threshold deadband",
    )


@takes(entry_of(RotatorEntry.KEYS))
def parse_rotator(node: Node, _: str) -> Rotator:
    entry = RotatorEntry.read(node, "{min_azimuth_deg: 0, max_azimuth_deg: 450}")
    rotator = Rotator(
        min_azimuth_deg=entry.min_azimuth_deg,
        max_azimuth_deg=entry.max_azimuth_deg,
        min_elevation_deg=entry.min_elevation_deg,
        max_elevation_deg=entry.max_elevation_deg,
        speed_deg_s=entry.speed_deg_s,
        park_deg=entry.park_deg,
        tolerance_deg=entry.tolerance_deg,
    )
    if (rotator.min_azimuth_deg, rotator.max_azimuth_deg) != (None, None):
        # With one stop given, a default for the other could lie beyond what the mount can reach.
        entry.require("min_azimuth_deg", "max_azimuth_deg", example="both stops of the azimuth")
    travel = rotator.travel()
    if travel.min_azimuth_deg >= travel.max_azimuth_deg:
        raise node.error(
            f"the rotator has no travel: it is given {travel}",
            "put the lesser azimuth first; a travel through north is written as -60 to 80",
        )
    if travel.min_elevation_deg > travel.max_elevation_deg:
        raise node.error(
            f"the rotator has no travel: it is given {travel}", "put the lesser elevation first"
        )
    if rotator.park_deg and travel.nearest(rotator.park_deg) != rotator.park_deg:
        raise entry.nodes["park_deg"].error(
            f"park_deg is outside the rotator's travel, which is {travel}",
            "park within it, or give the rotator's true stops",
        )
    return rotator


class RadioEntry(TypedEntry):
    """The keys of a station's `radio`."""

    uplink_vfo = Key(
        one_of(*VFOS),
        "The VFO that transmits; by default Sub if the radio has one, and else VFOB.",
        spellings="vfo tx_vfo",
    )
    downlink_lo_hz = Key(_OSCILLATOR, "The oscillator of a converter on the downlink.")
    uplink_lo_hz = Key(_OSCILLATOR, "The oscillator of a converter on the uplink.")
    follow_dial = Key(
        parsers.boolean, "Whether a turn of the dial moves the place in the passband."
    )


@takes(entry_of(RadioEntry.KEYS))
def parse_radio(node: Node, _: str) -> Radio:
    entry = RadioEntry.read(node, "{follow_dial: true}")
    return Radio(
        uplink_vfo=entry.uplink_vfo,
        downlink_lo_hz=entry.downlink_lo_hz or 0.0,
        uplink_lo_hz=entry.uplink_lo_hz or 0.0,
        follow_dial=bool(entry.follow_dial),
    )
