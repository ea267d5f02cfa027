"""The things that a satellite can be in contact with, and the limits on that contact.

A limit of None is not applied. A satellite is identified by its position in the request's
`satellites`. Fields that are named for a key of the config mean what docs/config.md says of it.
"""

from dataclasses import MISSING, dataclass, fields
from typing import (
    Any,
    Literal,
    NamedTuple,
    NoReturn,
    Self,
    TypeAlias,
    TypeVar,
    assert_never,
    dataclass_transform,
    get_args,
)

from aosl.arrays import Floats
from aosl.errors import Place
from aosl.model.conditions import condition, declared_limits, window_filter
from aosl.model.radio import Radio, Transmitter
from aosl.model.rotator import Rotator

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")

AreaFrame: TypeAlias = Literal["earth", "ICRF", "M50"]
"""The axes on which an area stands still: the Earth's, or the sky's of J2000 or of B1950."""

LightTime: TypeAlias = Literal["none", "receive", "transmit"]
"""Whether a site's times are those at which a signal arrives there or leaves, or ignore both."""

Shadow: TypeAlias = Literal["center", "umbra", "penumbra"]
"""How much of the Sun an eclipse hides: its centre, all of its disc, or any of it."""

TargetKind: TypeAlias = Literal[
    "station", "satellite", "earth_circle", "earth_polygon", "earth_volume",
    "celestial_circle", "celestial_polygon", "celestial_volume", "earth_point", "pointing", "group",
    "eclipse", "relay",
]  # fmt: skip
"""The report's `target_kind`. Calendar UIDs are made from it, so none may be renamed."""


class KindFacts(NamedTuple):
    """What is true of every target of one kind.

    Attributes:
        title: The heading under which `aosl check` lists such targets.
        noun: What a message calls one of them.
        on_sky: Whether it is an area of the sky, as seen from the Earth's centre.
    """

    title: str
    noun: str
    on_sky: bool = False


def facts_of(kind: TargetKind) -> KindFacts:
    """Return the facts of a kind of target. mypy fails here until a new kind has its own."""
    match kind:
        case "station":
            return KindFacts("Stations", "station")
        case "satellite":
            return KindFacts("Links", "link")
        case "earth_circle":
            return KindFacts("Earth circles", "circle")
        case "earth_polygon":
            return KindFacts("Earth polygons", "polygon")
        case "earth_volume":
            return KindFacts("Earth volumes", "volume")
        case "celestial_circle":
            return KindFacts("Celestial circles", "circle", on_sky=True)
        case "celestial_polygon":
            return KindFacts("Celestial polygons", "polygon", on_sky=True)
        case "celestial_volume":
            return KindFacts("Celestial volumes", "volume", on_sky=True)
        case "earth_point":
            return KindFacts("Points", "point")
        case "pointing":
            return KindFacts("Pointings", "pointing")
        case "group":
            return KindFacts("Groups", "group")
        case "eclipse":
            return KindFacts("Eclipses", "eclipse")
        case "relay":
            return KindFacts("Relays", "relay")
        case _:
            assert_never(kind)


class FrozenMap(dict[_Key, _Value]):
    """A dict that cannot change, and so can be a key: what `frozenset` is to `set`.

    A target's values for each satellite are kept in these, so that targets can be grouped by them
    however large they are. The hash is worked out only once. Equal maps are interchangeable,
    though two references to one object compare faster, which is why the config shares them.
    """

    _hash: int | None = None

    def __hash__(self) -> int:  # type: ignore[override]
        if self._hash is None:
            self._hash = hash(frozenset(self.items()))
        return self._hash

    def __reduce__(self) -> tuple[type[Self], tuple[dict[_Key, _Value]]]:
        """Pickle it without the hash, as that of a string differs from process to process."""
        return type(self), (dict(self),)

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("a FrozenMap cannot be changed")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse


EMPTY_MAP: FrozenMap[Any, Any] = FrozenMap()

PerSatellite: TypeAlias = FrozenMap[int, Any]
"""The values of one field for some satellites, by each satellite's position in the request."""


class Mask(NamedTuple):
    """A station's terrain: the elevation of its horizon at each azimuth, wrapping through north.

    Azimuths lie in [0, 360) and never decrease. Two entries at one azimuth are a cliff. Between
    entries the horizon is a straight line or, with "step", stays at the earlier entry's elevation.
    """

    azimuth_deg: Floats
    elevation_deg: Floats
    interpolation: Literal["linear", "step"] = "linear"


class Weather(NamedTuple):
    """The air at a station that asks for refraction, and the band of the signal that it bends."""

    band: Literal["radio", "optical"]
    pressure_hpa: float
    temperature_c: float
    humidity_percent: float


class Outline(NamedTuple):
    """The boundary of a polygon or a volume, as the user gave it.

    Each of the `parts` is an outer ring followed by its holes. A ring is (n, 3): latitude or
    declination (deg), longitude or right ascension (deg), and altitude (m). It may wind either
    way, and may or may not repeat its first vertex. `edges` says how vertices are joined: by
    great circles, or by lines that are straight on a map of latitude against longitude.
    """

    parts: tuple[tuple[Floats, ...], ...]
    edges: Literal["great_circle", "lat_lon"] = "great_circle"


class Hours(NamedTuple):
    """The intervals in which a target is open, in order and with a gap between each two.

    With no intervals, it is never open. `words` gives them as the user would recognise them.
    """

    start_s: Floats
    end_s: Floats
    words: str = ""

    def __str__(self) -> str:
        return self.words


class DataRate(NamedTuple):
    """A link's data rate by elevation. Each rate holds from its elevation up to the next.

    The elevations rise, and below the first the rate is zero. A plain rate holds from -90 degrees.
    """

    elevation_deg: tuple[float, ...]
    mbps: tuple[float, ...]

    def __str__(self) -> str:
        steps = zip(self.elevation_deg, self.mbps, strict=True)
        return " then ".join(f"{r:g}" + f" from {deg:g} deg" * (deg > -90) for deg, r in steps)


class StarDirection(NamedTuple):
    """A direction that is fixed on the stars. It is geometric, with no aberration."""

    ra_deg: float
    dec_deg: float
    frame: Literal["ICRF", "M50"] = "ICRF"


class HorizonDirection(NamedTuple):
    """A direction that is fixed on a station's horizon. With refraction, it is apparent."""

    azimuth_deg: float
    elevation_deg: float


class Rectangle(NamedTuple):
    """A rectangular field of view, such as a camera's.

    On the plane that is tangent to the sky at its centre, it reaches tan(width / 2) and
    tan(height / 2) to each side. The position angle turns the height's axis from north toward
    east or, if the centre is fixed on the horizon, from up toward growing azimuth.
    """

    width_deg: float
    height_deg: float
    position_angle_deg: float = 0.0


@dataclass_transform(kw_only_default=True, eq_default=False)
def _keyword_class(cls: type[_Value]) -> type[_Value]:
    """Make a dataclass that is built from keywords, and that compares and hashes by identity.

    `dataclass` would compile an `__init__` for each class, which takes 3% of a small run.
    """
    declared = fields(dataclass(kw_only=True, init=False, eq=False, repr=False)(cls))  # type: ignore[arg-type]
    defaults = {each.name: each.default for each in declared}
    required = {name for name, default in defaults.items() if default is MISSING}

    def initialise(self: object, **values: object) -> None:
        if not required <= values.keys() <= defaults.keys():
            raise TypeError(f"{cls.__name__} cannot be built from {sorted(values)}")
        self.__dict__ = defaults | values

    cls.__init__ = initialise  # type: ignore[method-assign]
    return cls


@_keyword_class
class Rules:
    """The conditions and filters that are common to the kinds of target, under a target's name.

    Headings and `aosl check` list the settings in the order of the fields.

    Attributes:
        place: Where the user wrote the target, for messages.
        sunlit: Whether the satellite must be in sunlight (True) or in shadow (False).
        min_sun_elevation_deg, max_sun_elevation_deg: The Sun's elevation at a site or, for an
            area, at the subsatellite point. Links take neither.
        min_sun_separation_deg: The angle from the line of sight to the Sun. Areas do not take it.
        hours: When the target is open. None is always.
        min_duration_s: Shorter windows are dropped.
        direction: Windows in which the satellite heads the other way are dropped.
        serves: The satellites that may have windows with the target. None is all of them.
        by_satellite: For the name of a field, the values that replace it for some satellites.
        is_leg: Whether it is a link or a station that is searched only as part of a relay. Such a
            station serves the relay's satellites, even those that are not selected.
    """

    name: str
    place: Place
    sunlit: bool | None = condition(None, cause="shadow", stricter=None, bodies=("sun",))
    min_sun_elevation_deg: float | None = condition(
        None, cause="sun", stricter=max, bodies=("sun",)
    )
    max_sun_elevation_deg: float | None = condition(
        None, cause="sun", stricter=min, bodies=("sun",)
    )
    min_sun_separation_deg: float | None = condition(
        None, cause="sun", stricter=max, bodies=("sun",)
    )
    hours: Hours | None = None
    min_duration_s: float | None = window_filter(None)
    direction: Literal["northbound", "southbound"] | None = window_filter(None)
    serves: frozenset[int] | None = None
    by_satellite: FrozenMap[str, Any] = EMPTY_MAP
    is_leg: bool = False

    @property
    def bodies_needed(self) -> tuple[str, ...]:
        """The bodies whose positions its conditions need, for any satellite. Some may repeat."""
        needed: tuple[str, ...] = ()
        for key, bodies in _BODIES_BY_CONDITION:
            if self.applies(key):
                needed += bodies
        return needed

    def applies(self, key: str) -> bool:
        """Say whether one of the `LIMITS` has a value, for all satellites or for any one."""
        return self.limit(key) is not None or key in self.by_satellite

    def limit(self, key: str) -> Any:
        """Return the value of a field for satellites in general, or None if this kind lacks it."""
        return getattr(self, key, None)

    def per_satellite(self, key: str) -> PerSatellite:
        """Return the values that replace a field's for some satellites. There may be none."""
        values: PerSatellite = self.by_satellite.get(key, EMPTY_MAP)
        return values

    def serves_satellite(self, satellite: int) -> bool:
        """Say whether a satellite may have windows with the target, if it is selected."""
        return self.serves is None or satellite in self.serves

    def for_satellite(self, satellite: int) -> Self:
        """Return these rules with the values that hold for one satellite in their fields."""
        if not self.by_satellite:
            return self
        own = object.__new__(type(self))  # As `copy.copy` would, but several times faster.
        own.__dict__ = vars(self).copy()
        for key, values in self.by_satellite.items():
            setattr(own, key, values.get(satellite, getattr(self, key)))
        own.by_satellite = EMPTY_MAP
        return own


@_keyword_class
class SiteRules(Rules):
    """The limits on the view of a satellite from a place on the ground, without the place.

    Attributes:
        min_elevation_deg: A level horizon. It is None only beside a mask.
        max_elevation_deg: The edge of a keyhole about the zenith.
        min_azimuth_deg, max_azimuth_deg: A sector that runs clockwise from the first to the
            second, perhaps through north. An end that is not given is north.
        min_range_km, max_range_km: The distance to the satellite.
        weather: The air, if elevations are to be refracted.
        obstructed_by: The bodies that can hide the satellite. None is the body that it orbits,
            and the Moon.
        max_off_nadir_deg: The angle at the satellite between its nadir and the site.
        min_peak_elevation_deg: Windows that peak lower are dropped.
        max_magnitude: Windows with the satellite fainter at the peak, or in shadow, are dropped.
    """

    min_elevation_deg: float | None = condition(0.0, cause="horizon", stricter=max)
    max_elevation_deg: float | None = condition(None, cause="horizon", stricter=min)
    min_azimuth_deg: float | None = condition(None, cause="horizon", stricter=None)
    max_azimuth_deg: float | None = condition(None, cause="horizon", stricter=None)
    mask: Mask | None = condition(None, cause="horizon", stricter=None, varies=False)
    min_range_km: float | None = condition(None, cause="range", stricter=max)
    max_range_km: float | None = condition(None, cause="range", stricter=min)
    weather: Weather | None = None
    light_time: LightTime = "none"
    obstructed_by: tuple[str, ...] | None = condition(
        None, cause="obstruction", stricter=None, varies=False
    )
    max_off_nadir_deg: float | None = condition(None, cause="boundary", stricter=min)
    min_peak_elevation_deg: float | None = window_filter(None)
    max_magnitude: float | None = window_filter(None)


@_keyword_class
class PointRules(SiteRules):
    """The limits on imaging a point on the Earth, without the point.

    An area has these for `aosl coverage`, which applies them at the centre of each of its cells.

    Attributes:
        swath_km: The whole width of a swath, centred on the ground track, that must reach it.
        min_off_nadir_deg: Windows whose closest approach is nearer the nadir are dropped.
        look: Windows that have the point on the other side of the track are dropped.
        alt_m: The point's height. For the cells of an area, only `defaults` can give one.
    """

    swath_km: float | None = condition(None, cause="boundary", stricter=min)
    min_off_nadir_deg: float | None = window_filter(None)
    look: Literal["left", "right"] | None = window_filter(None)
    alt_m: float = 0.0

    def at(self, lat_deg: float, lon_deg: float) -> "Point":
        """Return the point on the Earth that has these rules."""
        values: dict[str, Any] = vars(self) | {"lat_deg": lat_deg, "lon_deg": lon_deg}
        return Point(**values)


class Target(Rules):
    """Anything that a satellite can be in contact with."""

    @property
    def kind(self) -> TargetKind:
        raise NotImplementedError


@_keyword_class
class Site(SiteRules, Target):
    """A place on a body, from which a satellite has an azimuth and an elevation.

    Coordinates are geodetic, with longitude positive to the east. `body` is a lower-case name.
    """

    lat_deg: float
    lon_deg: float
    alt_m: float = 0.0
    body: str = "earth"


@_keyword_class
class Station(Site):
    """A site with antennas. None of its own fields changes when a window opens or closes.

    Attributes:
        downlink_hz, uplink_hz: Each satellite's carrier, for Doppler shifts.
        transmitter: Each satellite's transmitter, with the modes and the tone that the config
            gives. The carriers above are the frequencies to tune to.
        radio: How its radio is wired and worked.
        antennas: How many satellites a schedule may give it at once.
        turnaround_s: The least time between two scheduled passes on one antenna.
        cost_per_pass, cost_per_minute: The price of a scheduled pass, in any one currency.
        billing_step_s: The length of each pass is billed in whole steps of this, unless it is 0.
        data_rate_mbps: How fast it takes data down. It may have a value for each satellite.
        max_contact_s_per_day: The most contact that a schedule may give it in a day.
        rotator: The limits of the rotator that points its antenna.
    """

    downlink_hz: FrozenMap[int, float] = EMPTY_MAP
    uplink_hz: FrozenMap[int, float] = EMPTY_MAP
    transmitter: FrozenMap[int, Transmitter] = EMPTY_MAP
    radio: Radio = Radio()
    antennas: int = 1
    turnaround_s: float = 0.0
    cost_per_pass: float = 0.0
    cost_per_minute: float = 0.0
    billing_step_s: float = 0.0
    data_rate_mbps: DataRate | None = None
    max_contact_s_per_day: float | None = None
    rotator: Rotator = Rotator()

    @property
    def kind(self) -> TargetKind:
        return "station"

    def transmitter_of(self, satellite: int) -> Transmitter:
        """Return a satellite's transmitter. If it has none, nothing in the result is known."""
        return self.transmitter.get(satellite, Transmitter())


@_keyword_class
class Point(Site, PointRules):
    """A place on the Earth for a satellite to look at."""

    @property
    def kind(self) -> TargetKind:
        return "earth_point"


@_keyword_class
class Pointing(Site):
    """A field of view from a station. It has that station's place and conditions, and its own.

    Attributes:
        station: The station's name.
        centre: Where it points: a direction, or the lower-case name of a body to follow.
        radius_deg: The radius of a round field. With no rectangle either, the field is the disc
            of the body.
        rectangle: A rectangular field. With a radius too, the field is what lies within both.
    """

    station: str
    centre: StarDirection | HorizonDirection | str
    radius_deg: float | None = None
    rectangle: Rectangle | None = None

    @property
    def kind(self) -> TargetKind:
        return "pointing"


@_keyword_class
class Area(Target):
    """A region that is fixed to the Earth or to the sky, and that a satellite is over or in.

    Attributes:
        frame: What it is fixed to. An area on the sky leaves the fields below at their defaults.
        subpoint: Whether the point beneath a satellite is on the line to the Earth's centre, or
            on the normal to the ellipsoid.
        swath_km: The whole width of a sensor's swath. Half of it widens the area.
        max_off_nadir_deg: How far to the side a sensor can look, which also widens the area.
        min_off_nadir_deg, look: Windows are dropped unless some part of the area passes both.
        min_covered_percent: Windows with less of the area within reach are dropped.
        cell: In a request for coverage, the limits that apply at each cell. Otherwise None.
    """

    frame: AreaFrame = "earth"
    subpoint: Literal["geocentric", "geodetic"] = "geocentric"
    swath_km: float = 0.0  # This and the next three are the limits that `PointRules` declares.
    max_off_nadir_deg: float | None = None
    min_off_nadir_deg: float | None = None
    look: Literal["left", "right"] | None = None
    min_covered_percent: float | None = window_filter(None)
    cell: PointRules | None = None


@_keyword_class
class Circle(Area):
    """The area within a radius of a centre.

    Exactly one radius is set: a distance along the ground, or an angle at the Earth's centre.
    On the sky, `lat_deg` and `lon_deg` are declination and right ascension.
    """

    lat_deg: float
    lon_deg: float
    alt_m: float = 0.0
    radius_km: float | None = None
    radius_deg: float | None = None

    @property
    def kind(self) -> TargetKind:
        return "earth_circle" if self.frame == "earth" else "celestial_circle"


@_keyword_class
class Polygon(Area):
    """The area within an outline, at any height."""

    outline: Outline

    @property
    def kind(self) -> TargetKind:
        return "earth_polygon" if self.frame == "earth" else "celestial_polygon"


@_keyword_class
class Volume(Area):
    """The space over an outline, from the height of a floor to that of a ceiling.

    A prism has parallel walls, and a flat floor and ceiling. A shell follows the Earth's curve.
    """

    outline: Outline
    floor_km: float
    ceiling_km: float
    shape: Literal["prism", "shell"] = "prism"

    @property
    def kind(self) -> TargetKind:
        return "earth_volume" if self.frame == "earth" else "celestial_volume"


@_keyword_class
class Link(Target):
    """One satellite as the target of others. It has that satellite's name.

    No pair of satellites occurs twice among a request's links, in either order, but as a leg.

    Attributes:
        to: The satellite at the far end.
        sources: The satellites that look at it, and whose windows these are.
        grazing_altitude_km: How far the line between the two must stay above a body.
        min_range_km, max_range_km: The distance between the two.
        downlink_hz, uplink_hz: Each satellite's carrier, for Doppler shifts.
    """

    to: int
    sources: tuple[int, ...]
    grazing_altitude_km: float = condition(0.0, cause="obstruction", stricter=max)
    min_range_km: float | None = None  # This and the next are those that `SiteRules` declares.
    max_range_km: float | None = None
    downlink_hz: FrozenMap[int, float] = EMPTY_MAP
    uplink_hz: FrozenMap[int, float] = EMPTY_MAP

    @property
    def kind(self) -> TargetKind:
        return "satellite"


@_keyword_class
class Group(Target):
    """A target that a satellite is in contact with while it is with `at_least` so many members.

    `members` are positions in the request's `searched_targets`. A member may be another group.
    A group takes hours and filters, but no lighting conditions.
    """

    members: tuple[int, ...]
    at_least: int

    @property
    def kind(self) -> TargetKind:
        return "group"


@_keyword_class
class Relay(Group):
    """Contact through other satellites: a link to any of them, while some station sees that one.

    Its members are its legs: a link to each relay satellite, and the stations. The conditions on
    the line between the satellites are those links'.

    Attributes:
        downlink_hz, uplink_hz: Each satellite's carrier.
    """

    at_least: int = 1
    downlink_hz: FrozenMap[int, float] = EMPTY_MAP
    uplink_hz: FrozenMap[int, float] = EMPTY_MAP

    @property
    def kind(self) -> TargetKind:
        return "relay"


@_keyword_class
class Eclipse(Target):
    """The time that a satellite spends in a shadow.

    Attributes:
        obstructed_by: Bodies whose shadows count, beside those that `sunlit` considers.
    """

    shadow: Shadow = "center"
    obstructed_by: tuple[str, ...] | None = None  # This is the condition that `SiteRules` declares.

    @property
    def bodies_needed(self) -> tuple[str, ...]:
        return "sun", *(self.obstructed_by or ())

    @property
    def kind(self) -> TargetKind:
        return "eclipse"


AnyTarget: TypeAlias = (
    Station | Point | Pointing | Circle | Polygon | Volume | Link | Group | Relay | Eclipse
)
"""Every class of target that can be built."""

TARGET_CLASSES: tuple[type[Target], ...] = get_args(AnyTarget)

LIMITS = declared_limits(*TARGET_CLASSES)
"""Every condition and filter, by the name of its field, which is also its key in the config.

A name is declared in one class, and means the same in any other that has such a field.
"""

FILTER_KEYS = tuple(key for key, limit in LIMITS.items() if limit.is_filter)
"""The limits that drop whole windows. The others are conditions, which set a window's edges."""

_BODIES_BY_CONDITION = [(key, limit.bodies) for key, limit in LIMITS.items() if limit.bodies]


def is_flat_area(target: Target) -> bool:
    """Say whether a target is a circle or a polygon on the Earth, which a sensor can image."""
    return target.kind in ("earth_circle", "earth_polygon")


def concrete(target: Target) -> AnyTarget:
    """Return a target as one of the known classes, so that mypy can check a `match` on it."""
    assert isinstance(target, AnyTarget)
    return target
