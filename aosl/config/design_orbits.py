"""Design orbits: the entries of `orbits` that give Keplerian elements, or a Walker pattern."""

import math
import re
from typing import Literal

from aosl.astro.bodies import Body
from aosl.config.bodies import Bodies
from aosl.config.syntax import parsers
from aosl.config.syntax.keys import Key, Parser, TypedEntry, or_default, refuse_together
from aosl.config.syntax.node import Node
from aosl.config.syntax.parsers import ANY_ANGLE, deferred, number, one_of, positive, takes
from aosl.errors import InputError, Notice
from aosl.model.satellites import DesignFrame, KeplerianElements, Satellite
from aosl.orbits.design import Walker, raan_deg_at_local_time, sun_synchronous_inclination_deg
from aosl.orbits.kepler import pole_rad, true_anomaly_rad
from aosl.readers.text.times import parse_time
from aosl.wording import quote

_EXAMPLE = "{name: Concept, epoch: 2026-01-01T00:00:00Z, a_km: 7000, e: 0, i_deg: 45}"
_ALTERNATIVES = (
    ("a_km", "altitude_km"),
    ("raan_deg", "ltan"),
    ("true_anomaly_deg", "mean_anomaly_deg"),
)
_MODEL: Parser[Literal["two_body", "j2"]] = one_of("two_body", "j2")
_FRAME: Parser[DesignFrame] = one_of("equator", "ICRF", GCRF="ICRF", J2000="ICRF", EME2000="ICRF")
_LARGEST_PATTERN = 100_000
_STAR_OR_DELTA = "[Ss][Tt][Aa][Rr]|[Dd][Ee][Ll][Tt][Aa]"  # A schema's pattern has no flag for case.


@takes({"type": "string", "pattern": f"^ *[0-9]+ */ *[0-9]+ */ *[0-9]+ *({_STAR_OR_DELTA})? *$"})
def _walker_pattern(node: Node, _: str) -> Walker:
    """Read T/P/F: the number of satellites, the number of planes, and the phasing.

    The word star or delta may follow.
    """
    form = r"(\d{1,9}) */ *(\d{1,9}) */ *(\d{1,9})" + f"( *(?:{_STAR_OR_DELTA}))?"
    parts = re.fullmatch(form, node.text())
    if not parts:
        raise node.wrong_form("satellites/planes/phasing", "write it as in 24/3/1 or 66/6/2 star")
    total, planes, phasing = map(int, parts.groups()[:3])
    kind = (parts[4] or "").lower()
    if not (1 <= total <= _LARGEST_PATTERN and planes):
        fix = f"give 1 to {_LARGEST_PATTERN:,} satellites, in at least one plane"
        raise node.error(f"walker {parts[0]} is empty or too large", fix)
    if total % planes:
        cause = f"walker {parts[0]}: {total} satellites do not divide among {planes} planes"
        multiple = total + -total % planes
        example = f"{multiple}/{planes}/{phasing}{kind}"
        raise node.error(cause, f"give a multiple of {planes}, as in {example}")
    if phasing >= planes:
        cause = f"walker {parts[0]}: the phasing is not below the number of planes"
        raise node.error(cause, f"give a phasing from 0 to {planes - 1}")
    return Walker(total, planes, phasing, star=kind.endswith("star"))


@takes(parsers.NUMBER)
def _local_time_h(node: Node, _: str) -> float:
    """Read a time of day, as 10:30 or as decimal hours. 10.30 could be either, and is refused."""
    text = node.text()
    clock = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text)
    if clock:
        hours = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    elif re.fullmatch(r"\d\d?(?!\.[1-5]0$)(\.\d+)?", text):
        hours = float(text)
    else:
        hours = math.inf
    if hours > 24:
        raise node.wrong_form("a time of day", 'write it in quotes, as in "10:30" or "22:30"')
    return hours


class DesignEntry(TypedEntry):
    """The keys of a design orbit."""

    name = Key(parsers.text, "The name of the satellite.", usual=True)
    center = Key(
        deferred,
        "The body that a design orbit is about, or that a table's states are measured from.",
        spellings="centre central_body",
    )
    frame = Key(
        deferred,
        "What a design orbit's angles count from: equator (the central body's) or ICRF. "
        "Or the frame of a table of states that does not name its own.",
    )
    epoch = Key(deferred, "The time at which the Keplerian elements hold.", usual=True)
    a_km = Key(
        number(-1e10, 1e10),
        "The semi-major axis, which is negative for a hyperbola.",
        spellings="sma semi_major_axis",
        usual=True,
    )
    altitude_km = Key(
        positive(1e10), "Instead of a_km: that less the equatorial radius.", spellings="alt height"
    )
    e = Key(
        number(0, 1000), "The eccentricity; 0 by default.", spellings="ecc eccentricity", usual=True
    )
    i_deg = Key(number(0, 180), "The inclination.", spellings="inc inclination", usual=True)
    raan_deg = Key(ANY_ANGLE, "The right ascension of the ascending node; 0 by default.")
    ltan = Key(
        _local_time_h,
        'Instead of raan_deg: the mean local time of the ascending node, as "10:30".',
        spellings="mltan local_time",
    )
    argp_deg = Key(
        ANY_ANGLE, "The argument of periapsis; 0 by default.", spellings="aop argument_of_perigee"
    )
    true_anomaly_deg = Key(ANY_ANGLE, "The true anomaly at the epoch; 0 by default.")
    mean_anomaly_deg = Key(ANY_ANGLE, "Instead of true_anomaly_deg: the mean anomaly at the epoch.")
    walker = Key(
        _walker_pattern,
        "A Walker pattern, as satellites/planes/phasing: 24/3/1 for a delta, or 66/6/2 star.",
    )
    model = Key(_MODEL, "How the orbit is propagated: with secular J2 (the default), or without.")


def design_satellites(
    entry: DesignEntry, fallback_name: str, timezone: str, bodies: Bodies, notices: list[Notice]
) -> list[Satellite]:
    """Return the satellite that an entry describes, or all those of its Walker pattern."""
    name = entry.name or fallback_name
    elements = _elements(entry, name, timezone, bodies)
    if entry.frame is None and elements.center != "earth":
        doubt = _frame_doubt(name, elements, bodies[elements.center])
        notices.append(Notice("assumed_frame", doubt, None if entry.walker else name))
    elif elements.frame == "equator" and elements.center == "earth" and entry.raan_deg:
        doubt = (
            f"{elements.place}: with `frame: equator`, the raan_deg of {quote(name)} counts from "
            "where the equator of its epoch crosses the ICRF's, which is not at the equinox; "
            "leave `frame` out to count it from there"
        )
        notices.append(Notice("assumed_frame", doubt, None if entry.walker else name))
    if entry.walker is None:
        return [Satellite(name, None, None, (elements,))]
    if elements.e > 1:
        raise entry.nodes["walker"].error("a hyperbola makes no pattern", "give e below 1")
    members = entry.walker.members(elements)
    return [Satellite(f"{name} {slot}", None, None, (own,)) for slot, own in members]


def _frame_doubt(name: str, elements: KeplerianElements, center: Body) -> str:
    """Return the warning for an orbit whose author may have meant the body's own equator."""
    tilt_deg = 90 - math.degrees(pole_rad(elements, center)[1])
    return (
        f"{elements.place}: orbit {quote(name)} has no frame, so its angles count from the ICRF's "
        f"equator, which is tilted {tilt_deg:.1f} degrees to that of {elements.center}; "
        "add `frame: equator` for the body's own, or `frame: ICRF` to keep this"
    )


def _elements(entry: DesignEntry, name: str, timezone: str, bodies: Bodies) -> KeplerianElements:
    for keys in _ALTERNATIVES:
        refuse_together(entry.nodes, *keys)
    by_altitude = entry.altitude_km is not None
    size_km = entry.altitude_km if by_altitude else entry.a_km
    if entry.epoch is None or size_km is None or (entry.ltan is None and entry.i_deg is None):
        raise entry.missing(
            "epoch",
            "altitude_km" if by_altitude else "a_km",
            "i_deg" if entry.ltan is None else "ltan",
            example=f"a file, a tle, a body or {_EXAMPLE}",
        )
    center = bodies.name(entry.center) if entry.center else "earth"
    body = bodies[center]
    elements = KeplerianElements(
        epoch_s=parse_time(entry.epoch.text(), timezone, entry.epoch.place),
        a_km=body.radii_km[0] + size_km if by_altitude else size_km,
        e=or_default(entry.e, 0.0),
        i_deg=or_default(entry.i_deg, 0.0),
        raan_deg=or_default(entry.raan_deg, 0.0),
        argp_deg=or_default(entry.argp_deg, 0.0),
        true_anomaly_deg=or_default(entry.true_anomaly_deg, 0.0),
        model=entry.model or "j2",
        center=center,
        place=entry.place,
        frame=_FRAME(entry.frame, "frame") if entry.frame else "ICRF",
    )
    if fault := _fault(elements, body, by_altitude=by_altitude):
        cause, fix = fault
        raise InputError(f"orbit {quote(name)}: {cause}", fix, entry.place)
    if entry.mean_anomaly_deg is not None:
        anomaly_rad = true_anomaly_rad(math.radians(entry.mean_anomaly_deg), elements.e)
        elements = elements._replace(true_anomaly_deg=math.degrees(anomaly_rad))
    return elements if entry.ltan is None else _at_local_time(elements, entry.ltan, entry, body)


def _at_local_time(
    elements: KeplerianElements, ltan_h: float, entry: DesignEntry, body: Body
) -> KeplerianElements:
    """Return the elements with the ascending node at a mean local time.

    If the entry gives no inclination, the orbit gets the one that makes it Sun-synchronous.
    """
    node = entry.nodes["ltan"]
    if elements.center != "earth":
        cause = f"ltan is local time on the Earth, and this orbit is about {elements.center}"
        raise node.error(cause, "give raan_deg and i_deg instead")
    i_deg = entry.i_deg
    if i_deg is None:
        i_deg = sun_synchronous_inclination_deg(elements.a_km, elements.e, body)
    if i_deg is None:
        altitude_km = elements.a_km - body.radii_km[0]
        raise node.error(
            f"no orbit with e {elements.e:g} is Sun-synchronous at {altitude_km:g} km of altitude",
            "lower it (a circular one must be under 5,970 km), or give i_deg",
        )
    raan_deg = raan_deg_at_local_time(ltan_h, elements._replace(i_deg=i_deg), body)
    if raan_deg is None:
        cause = f"at i_deg {i_deg:g} the orbit is equatorial, and has no node for ltan to place"
        raise node.error(cause, "remove ltan, or remove i_deg for a Sun-synchronous orbit")
    return elements._replace(i_deg=i_deg, raan_deg=raan_deg)


def _fault(
    elements: KeplerianElements, center: Body, *, by_altitude: bool
) -> tuple[str, str] | None:
    """Return the cause and the fix of an error if the orbit is impossible, and otherwise None."""
    a_km, e = elements.a_km, elements.e
    periapsis_km = a_km * (1 - e)
    if center.gm_km3_s2 is None:
        return f"its center, {elements.center}, has no gm_km3_s2", "add it to the body"
    if periapsis_km <= 0:
        return (
            f"e {e:g} and a_km {a_km:g} describe no orbit",
            "give e below 1 and a positive a_km, or for a hyperbola e above 1 and a negative a_km",
        )
    if 1 + e * math.cos(math.radians(elements.true_anomaly_deg)) <= 0:
        limit_deg = math.degrees(math.acos(-1 / e))
        return "true_anomaly_deg is past the hyperbola's asymptote", f"keep within ±{limit_deg:.1f}"
    if periapsis_km <= min(center.radii_km):
        from_centre = f"a_km counts from the centre: add the radius, {center.radii_km[0]:g} km"
        return (
            f"it comes within {periapsis_km:g} km of the centre, which is inside {elements.center}",
            f"{'raise altitude_km' if by_altitude else from_centre}, or lower e",
        )
    return None
