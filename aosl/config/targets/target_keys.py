"""The keys of targets: for each, its parser, its meaning and the kinds of target that take it.

`builder.py` passes each key's value to its field in `model/targets.py`. Whether a key is a
condition or a filter, and may have a value for each satellite, is declared on that field.
"""

from typing import Literal, TypeAlias, TypeVar

from aosl.config.periods import PERIOD_KEYS
from aosl.config.syntax import parsers
from aosl.config.syntax.keys import Key, Parser, TypedEntry
from aosl.config.syntax.node import Node
from aosl.config.syntax.parsers import (
    ELEVATION,
    LARGEST,
    NUMBER,
    SCALAR,
    any_of,
    deferred,
    deferred_as,
    list_of,
    number,
    one_of,
    positive,
    row_of,
    takes,
    within,
)
from aosl.config.targets.equipment_keys import parse_radio, parse_rotator
from aosl.model.radio import RADIO_MODES
from aosl.model.targets import LIMITS, DataRate, Outline, Shadow, TargetKind, facts_of
from aosl.readers.targets import coordinates

T = TypeVar("T")
Kinds: TypeAlias = frozenset[TargetKind]

STATIONS: Kinds = frozenset({"station"})
LINKS: Kinds = frozenset({"satellite"})
POINTS: Kinds = frozenset({"earth_point"})
POINTINGS: Kinds = frozenset({"pointing"})
GROUPS: Kinds = frozenset({"group"})
ECLIPSES: Kinds = frozenset({"eclipse"})
RELAYS: Kinds = frozenset({"relay"})
CIRCLES: Kinds = frozenset({"earth_circle", "celestial_circle"})
POLYGONS: Kinds = frozenset({"earth_polygon", "celestial_polygon"})
VOLUMES: Kinds = frozenset({"earth_volume", "celestial_volume"})

SECTIONS = {
    "stations": STATIONS,
    "circles": CIRCLES,
    "polygons": POLYGONS,
    "volumes": VOLUMES,
    "links": LINKS,
    "points": POINTS,
    "pointings": POINTINGS,
    "eclipses": ECLIPSES,
    "relays": RELAYS,
    "groups": GROUPS,
}
"""The sections of a config that list targets, and the kinds of target that each may hold."""

_OUTLINED = POLYGONS | VOLUMES
_AREAS = CIRCLES | _OUTLINED
_SKY_AREAS = frozenset(kind for kind in _AREAS if facts_of(kind).on_sky)
_EARTH_AREAS = _AREAS - _SKY_AREAS
_OBSERVERS = STATIONS | POINTINGS
_SITES = _OBSERVERS | POINTS
_PLACES = _SITES | _AREAS
_LINKED = LINKS | RELAYS
_NAMED = _PLACES | GROUPS | ECLIPSES | RELAYS
_ALL = _NAMED | LINKS
_AT_LAT_LON = STATIONS | POINTS | (CIRCLES & _EARTH_AREAS)
_AT_RA_DEC = (CIRCLES & _SKY_AREAS) | POINTINGS
_RADIOS = STATIONS | _LINKED

FLAT_AREAS = _EARTH_AREAS - VOLUMES
"""The circles and polygons on the Earth."""
IMAGED = FLAT_AREAS | POINTS
"""The kinds that sensors apply to."""

POINTS_FIX = "a place to look at, with no extent, goes under `points`, --point or --points"
MAGNITUDE = number(-30, 40, "give a visual magnitude, such as 4.5")


def _outline(*, is_celestial: bool) -> Parser[Outline]:
    """Return the parser of a list of vertices."""
    sizes, form = (
        ([2], "[ra, dec]") if is_celestial else ([2, 3], "[lat, lon] or [lat, lon, alt_m]")
    )

    def read(node: Node, _: str) -> Outline:
        vertices = [
            coordinates.parse_vertex(
                [cell.text() for cell in vertex.row(sizes, f"a list of vertices, each {form}")],
                vertex.place,
                is_celestial=is_celestial,
            )
            for vertex in node.items()
        ]
        return coordinates.plain_outline(vertices, node.place)

    return Parser(read, {"type": "array", "items": row_of(NUMBER, 2, max(sizes))})


@takes({"type": "string"})
def _locator(node: Node, _: str) -> tuple[float, float]:
    """Return the latitude and longitude of the centre of a Maidenhead square."""
    from aosl.readers.targets.maidenhead import locator_centre_deg

    return locator_centre_deg(node.text(), node.place)


_AZIMUTH = number(0, 360, "give degrees from north through east; a sector may pass through north")
_CARRIER = parsers.by_satellite(number(1e5, LARGEST, "give hertz, as in 437.8e6 or 437.8 MHz"))
_MODE = parsers.by_satellite(one_of(*RADIO_MODES))
_COST = number(0, 1e9, "give a plain number, in the same currency for all stations")
_RATE = number(0, 1e9, "give megabits a second, as in 150 or 9.6 kbps")
_HEIGHT = number(-6000, 1e9, "give kilometres above the surface")
_HOURS = deferred_as(parsers.defined("hours"))
_MASK = deferred_as(any_of({"type": "string"}, {"type": "array", "items": row_of(NUMBER, 2, 2)}))
_NAME_LIST = deferred_as(list_of(SCALAR))
_XYZ = parsers.triple(number(-1e6, 1e6, "give kilometres, not metres"), "[x, y, z]")

_BAND: Parser[Literal["none", "radio", "optical"]] = one_of(
    "none", "radio", "optical", false="none", no="none"
)
_DIRECTION: Parser[Literal["northbound", "southbound"]] = one_of(
    "northbound", "southbound", ascending="northbound", descending="southbound"
)
_EDGES: Parser[Literal["great_circle", "lat_lon"]] = one_of(
    "great_circle", "lat_lon", great_circles="great_circle"
)
_FRAME: Parser[Literal["ICRF", "M50"]] = one_of(
    "ICRF", "M50", J2000="ICRF", EME2000="ICRF", GCRF="ICRF", ICRS="ICRF", B1950="M50"
)
_INTERPOLATION: Parser[Literal["linear", "step"]] = one_of("linear", "step")
_LIGHT_TIME: Parser[Literal["none", "receive", "transmit"]] = one_of(
    "none", "receive", "transmit", false="none", no="none"
)
_SHADOW: Parser[Shadow] = one_of("umbra", "penumbra", "center", centre="center")
_SHAPE: Parser[Literal["prism", "shell"]] = one_of("prism", "shell")
_SIDE: Parser[Literal["left", "right"]] = one_of("left", "right")
_SUBPOINT: Parser[Literal["geocentric", "geodetic"]] = one_of("geocentric", "geodetic")

_NAME_SPELLINGS = (
    "station_name site_name target_name station site ground_station label title target"
    " callsign call_sign location place city nombre nom"
)
_HEIGHT_SPELLINGS = (
    "altitude height elevation elev hgt h ellipsoidal_height altitud hoehe höhe"
    " ellipsoid_height site_altitude site_height station_altitude station_height asl masl"
)
_HORIZON_SPELLINGS = (
    "min_el min_elev el_min elev_min elevation_min min_horizon horizon horizon_mask"
    " elevation_mask el_mask elev_mask mask_angle mask_elevation elevation_cutoff"
    " cutoff_angle elevation_limit elevation elev el"
)


def _own(
    parse: Parser[T], about: str, kinds: Kinds, spellings: str = "", *, usual: bool = False
) -> Key[T]:
    """Declare a key that says which target this is, and so cannot be a default or a flag."""
    return Key(parse, about, kinds, spellings, usual=usual, shared=False)


def _exposure(key: str, about: str) -> Key[object]:
    """Declare one of the keys of a period for pointings, whose period is the exposure."""
    period = PERIOD_KEYS[key]
    return Key(period.parse, about, POINTINGS, period.spellings, column=period.column, shared=False)


@takes(NUMBER)
def _tone(node: Node, key: str) -> float:
    fix = "give a CTCSS tone in hertz, such as 67.0, or 0 for none"
    is_none = number(0, 260, fix)(node, key) == 0
    return 0.0 if is_none else number(60, 260, fix)(node, key)


@takes({**NUMBER, "exclusiveMinimum": 0, "exclusiveMaximum": 180})
def _field_side(node: Node, key: str) -> float:
    fix = "give the whole side in degrees, above 0 and below 180; a wider field needs radius_deg"
    if (side_deg := positive(fix=fix)(node, key)) >= 180:
        raise node.error(f"{node.label} {side_deg:.10g} is not below 180", fix)
    return side_deg


@takes(any_of(_RATE.takes, {"type": "array", "items": row_of(NUMBER, 2, 2)}))
def _data_rate(node: Node, key: str) -> DataRate:
    if not isinstance(node.value, list):
        return DataRate((-90.0,), (_RATE(node, key),))
    if not node.value:
        raise node.wrong_form("a rate or a table of rates", "write it as [[5, 100], [15, 200]]")
    elevations_deg, rates = list[float](), list[float]()
    for row in node.value:
        elevation, rate = row.row([2], "rows of [elevation, rate], as in [[5, 100], [15, 200]]")
        elevations_deg.append(ELEVATION(elevation._replace(label="elevation"), "elevation_deg"))
        rates.append(_RATE(rate, key))
        if len(rates) > 1 and elevations_deg[-1] <= elevations_deg[-2]:
            before_deg, own_deg = elevations_deg[-2:]
            cause = f"{key} does not rise in elevation: {own_deg:g} follows {before_deg:g}"
            raise row.error(cause, "list [elevation, rate] from the lowest elevation up")
    return DataRate(tuple(elevations_deg), tuple(rates))


class TargetEntry(TypedEntry):
    """The keys of all kinds of target. Where two have the same spelling, the first is suggested."""

    # What and where the target is
    name = _own(parsers.text, "Its name in reports.", _NAMED, _NAME_SPELLINGS, usual=True)
    id = _own(
        parsers.text, "A code by which it can also be selected.", _NAMED, "station_id site_id code"
    )
    lat_deg = _own(
        within(coordinates.LATITUDE),
        "The geodetic latitude, positive to the north.",
        _AT_LAT_LON,
        "latitude latitud breite",
        usual=True,
    )
    lon_deg = _own(
        within(coordinates.LONGITUDE),
        "The longitude, positive to the east, from -180 to 360.",
        _AT_LAT_LON,
        "longitude lng long longitud länge",
        usual=True,
    )
    locator = _own(
        _locator,
        "Instead of lat_deg and lon_deg: a Maidenhead square, such as JN58td.",
        _AT_LAT_LON,
        "qthlocator qth_locator maidenhead grid_square grid qth",
    )
    xyz_km = _own(
        _XYZ, "Instead of lat_deg, lon_deg and alt_m: body-fixed [x, y, z].", STATIONS | POINTS
    )
    ra_deg = _own(
        within(coordinates.RIGHT_ASCENSION),
        "The right ascension of the centre, in degrees or as 5h35m17s.",
        _AT_RA_DEC,
        "right_ascension raj2000",
        usual=True,
    )
    dec_deg = _own(
        within(coordinates.DECLINATION),
        "The declination of the centre.",
        _AT_RA_DEC,
        "declination decl dej2000",
        usual=True,
    )
    lat_lon_deg = _own(
        _outline(is_celestial=False),
        "The vertices on the Earth, each [lat, lon] or [lat, lon, alt_m].",
        _OUTLINED & _EARTH_AREAS,
        "vertices points coordinates",
        usual=True,
    )
    ra_dec_deg = _own(
        _outline(is_celestial=True),
        "The vertices on the sky, each [ra, dec].",
        _OUTLINED & _SKY_AREAS,
        usual=True,
    )
    from_ = _own(_NAME_LIST, "The satellites that look along the link.", _LINKED, usual=True)
    to = _own(
        _NAME_LIST,
        "A link's far ends, which are its targets; or a relay's stations.",
        _LINKED,
        usual=True,
    )
    via = _own(_NAME_LIST, "The satellites that relay the signal.", RELAYS, "through", usual=True)
    shadow = _own(
        _SHADOW,
        "How much of the Sun is hidden: its center (the default), umbra for all, penumbra for any.",
        ECLIPSES,
        usual=True,
    )
    station = _own(
        deferred,
        "The name or id of the station to look from, if there are several.",
        POINTINGS,
        "site observatory",
        usual=True,
    )
    azimuth_deg = _own(_AZIMUTH, "The azimuth of a centre fixed on the horizon.", POINTINGS, "az")
    elevation_deg = _own(
        ELEVATION,
        "The elevation of a centre fixed on the horizon.",
        POINTINGS,
        "el elev alt altitude",
    )
    start = _exposure("start", "The time at which the exposure starts.")
    end = _exposure("end", "The time at which the exposure ends.")
    duration = _exposure("duration", "Instead of end: the exposure's length, such as 30s.")
    duration_s = _exposure("duration_s", "Instead of end: the exposure's length in seconds.")
    timezone = _exposure("timezone", "The zone of start and end, if they have no offset.")
    of = _own(
        parsers.items,
        "The group's members, by name, id or glob.",
        GROUPS,
        "members targets stations",
        usual=True,
    )
    at_least = _own(
        deferred,
        "How many members make a contact: a number, any, or all (the default).",
        GROUPS,
        "min any",
        usual=True,
    )

    # Sites
    alt_m = Key(
        within(coordinates.ALTITUDE),
        "The height above the ellipsoid; 0 by default.",
        _AT_LAT_LON,
        _HEIGHT_SPELLINGS,
        usual=True,
    )
    body = Key(deferred, "The body that a station is on, or that a pointing follows.", _OBSERVERS)

    # The view from a site
    min_elevation_deg = Key(
        ELEVATION,
        "The lowest elevation of a contact; 0 by default, unless there is a mask.",
        _SITES,
        _HORIZON_SPELLINGS,
        usual=True,
    )
    max_elevation_deg = Key(
        ELEVATION,
        "The edge of a keyhole: contact is lost above this elevation.",
        _OBSERVERS,
        "keyhole max_el",
        column="exact",
    )
    min_azimuth_deg = Key(
        _AZIMUTH,
        "Where the sector in view starts, running clockwise.",
        STATIONS,
        "min_az",
        column="exact",
    )
    max_azimuth_deg = Key(
        _AZIMUTH, "Where the sector in view ends.", STATIONS, "max_az", column="exact"
    )
    mask = Key(
        _MASK,
        "The terrain: a file, or [[azimuth_deg, elevation_deg], ...].",
        STATIONS,
        "mask_file",
        usual=True,
    )
    mask_interpolation = Key(
        _INTERPOLATION, "How the mask runs between its entries; linear by default.", STATIONS
    )
    min_range_km = Key(
        number(0),
        "The least slant range of a contact.",
        _SITES | _LINKED,
        "range_min min_slant_range min_distance",
    )
    max_range_km = Key(
        positive(),
        "The greatest slant range of a contact.",
        _SITES | _LINKED,
        "range_max max_slant_range max_distance",
    )
    refraction = Key(
        _BAND, "The band for which elevations are refracted; none by default.", STATIONS
    )
    pressure_hpa = Key(
        positive(1200, "give hectopascals, such as 1013"),
        "The air pressure at the station, for refraction.",
        STATIONS,
    )
    temperature_c = Key(
        number(-100, 70, "give degrees Celsius"),
        "The air temperature at the station, for refraction.",
        STATIONS,
        "temp",
    )
    humidity_percent = Key(
        number(0, 100), "The relative humidity, for refraction.", STATIONS, "relative_humidity"
    )
    light_time = Key(_LIGHT_TIME, "Which way the signal goes, if its travel time counts.", STATIONS)
    obstructed_by = Key(
        _NAME_LIST,
        "The bodies that can block the view, or the Sun; by default the one orbited and the Moon.",
        STATIONS | ECLIPSES,
    )

    # Radios, schedules and rotators
    downlink_hz = Key(
        _CARRIER, "The carrier to receive, for all satellites or by pattern.", _RADIOS
    )
    uplink_hz = Key(_CARRIER, "The carrier to transmit, for all satellites or by pattern.", _RADIOS)
    transmitter = Key(
        parsers.by_satellite(deferred),
        "Which of a satellite's `transmitters` to tune to, by its description or a glob.",
        STATIONS,
        "transponder",
        column="never",
    )
    mode = Key(
        _MODE,
        "The radio's mode for the downlink, such as FM.",
        STATIONS,
        "downlink_mode",
        column="never",
    )
    uplink_mode = Key(_MODE, "The radio's mode for the uplink.", STATIONS, column="never")
    tone_hz = Key(
        parsers.by_satellite(_tone),
        "The CTCSS tone to transmit, or 0 for none.",
        STATIONS,
        "ctcss",
        column="never",
    )
    radio = Key(
        parse_radio, "The radio's uplink VFO, converters and dial.", STATIONS, "rig", column="never"
    )
    antennas = Key(parsers.count, "How many scheduled passes a station serves at once.", STATIONS)
    turnaround_s = Key(
        parsers.seconds, "The least time between two passes on an antenna.", STATIONS
    )
    cost_per_pass = Key(_COST, "The price of each scheduled pass.", STATIONS, column="exact")
    cost_per_minute = Key(_COST, "The price of each scheduled minute.", STATIONS, column="exact")
    billing_step_s = Key(
        parsers.seconds, "Each pass is billed in whole steps of this.", STATIONS, column="exact"
    )
    data_rate_mbps = Key(
        _data_rate,
        "The data rate: a number, or rows of [elevation, rate from there up].",
        STATIONS,
        column="exact",
    )
    max_contact_s_per_day = Key(
        parsers.seconds, "The most contact to schedule here in a day.", STATIONS, column="exact"
    )
    rotator = Key(
        parse_rotator, "The mount's travel, speed and park position.", STATIONS, column="never"
    )

    # Areas and links
    radius_km = Key(
        positive(40_100, f"give kilometres along the ground; {POINTS_FIX}"),
        "The circle's radius along the ground.",
        CIRCLES & _EARTH_AREAS,
        usual=True,
    )
    radius_deg = Key(
        positive(180, f"give degrees; {POINTS_FIX}"),
        "The radius of a circle or a field of view, as an angle.",
        CIRCLES | POINTINGS,
        usual=True,
    )
    width_deg = Key(_field_side, "The whole width of a rectangular field of view.", POINTINGS)
    height_deg = Key(_field_side, "The whole height of a rectangular field of view.", POINTINGS)
    position_angle_deg = Key(
        number(-360, 360, "give degrees from north toward east"),
        "How far a rectangle's height is turned from north toward east; 0 by default.",
        POINTINGS,
    )
    frame = Key(
        _FRAME, "The axes of coordinates on the sky; ICRF by default.", _SKY_AREAS | POINTINGS
    )
    edges = Key(_EDGES, "Whether edges are great circles, or straight on a flat map.", _OUTLINED)
    subpoint = Key(_SUBPOINT, "Which point counts as beneath the satellite.", _EARTH_AREAS)
    floor_km = Key(
        _HEIGHT,
        "The height of the volume's floor.",
        VOLUMES,
        "min_alt min_altitude alt_min lower bottom",
        usual=True,
    )
    ceiling_km = Key(
        _HEIGHT,
        "The height of the volume's ceiling.",
        VOLUMES,
        "max_alt max_altitude alt_max upper top",
        usual=True,
    )
    shape = Key(
        _SHAPE, "A prism (the default) is flat, and a shell curves with the Earth.", VOLUMES
    )
    grazing_altitude_km = Key(
        _HEIGHT, "How far the link must clear the ellipsoid; 0 by default.", _LINKED, usual=True
    )

    # Which satellites a target serves, and when
    satellites = Key(
        parsers.patterns,
        "Only these satellites have windows here.",
        _ALL,
        "sat sats",
        column="never",
    )
    exclude = Key(
        parsers.items, "These satellites have no windows here.", _ALL, "except", column="never"
    )
    use_sensors = Key(
        parsers.boolean,
        "With false, `sensors` do not apply here.",
        IMAGED,
        "sensors",
        column="never",
    )
    during = Key(
        _HOURS, "The hours or periods in which it is open.", _ALL, "hours open", column="never"
    )
    not_during = Key(
        _HOURS,
        "The hours or periods in which it is closed.",
        _ALL,
        "outages closed",
        column="never",
    )

    # Lighting and imaging
    sunlit = Key(
        parsers.boolean,
        "Whether the satellite must be in sunlight or in shadow.",
        _PLACES | _LINKED,
    )
    min_sun_elevation_deg = Key(ELEVATION, "The Sun must be at least this high.", _PLACES)
    max_sun_elevation_deg = Key(ELEVATION, "The Sun must be no higher than this.", _PLACES)
    min_sun_separation_deg = Key(
        number(0, 180), "The line of sight must be this far from the Sun.", _SITES | _LINKED
    )
    max_off_nadir_deg = Key(
        positive(180), "The site must be within this angle of the satellite's nadir.", _SITES
    )
    swath_km = Key(
        number(0, 20_000),
        "The whole width of the swath that must reach the target.",
        IMAGED,
        "swath_width",
    )

    # Filters
    min_duration_s = Key(parsers.seconds, "Shorter windows are dropped.", _ALL, usual=True)
    min_peak_elevation_deg = Key(ELEVATION, "Windows that peak lower are dropped.", _SITES)
    max_magnitude = Key(
        MAGNITUDE,
        "Windows that are fainter at the peak, or in shadow, are dropped.",
        _SITES,
        "limiting_magnitude",
        column="never",
    )
    direction = Key(_DIRECTION, "Windows that go the other way are dropped.", _ALL, column="never")
    min_off_nadir_deg = Key(
        number(0, 90), "Windows that peak nearer the nadir are dropped.", IMAGED, column="exact"
    )
    look = Key(
        _SIDE,
        "The side of the ground track that the point, or part of the area, must be on.",
        IMAGED,
        "side look_side",
        column="exact",
    )
    min_covered_percent = Key(
        number(0, 100, "give a percentage of the area, such as 80"),
        "Windows with less of the area within the sensor's reach are dropped.",
        FLAT_AREAS,
        "min_coverage min_coverage_percent",
        column="exact",
    )


TARGET_KEYS = TargetEntry.KEYS
SHARED_KEYS = {key: declared for key, declared in TARGET_KEYS.items() if declared.shared}
"""The keys that `defaults`, a flag or a Python argument may give for many targets at once."""
VARYING_KEYS = {key for key, limit in LIMITS.items() if limit.varies} | {"data_rate_mbps"}
"""The keys whose value may be a map from satellite patterns to values."""


def keys_of(kinds: Kinds) -> dict[str, Key[object]]:
    """Return the keys that any of these kinds takes."""
    return {key: declared for key, declared in TARGET_KEYS.items() if declared.kinds & kinds}


def describe(kinds: Kinds) -> str:
    """Return kinds in words, as in "stations, Earth circles and links"."""
    if kinds == _ALL:
        return "all targets"
    words = []
    for section, members in SECTIONS.items():
        if members <= kinds:
            words.append(section)
        elif members & kinds:
            words.append(f"{'Earth' if members & kinds & _EARTH_AREAS else 'celestial'} {section}")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
