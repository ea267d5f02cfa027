"""What each kind of target needs of the search: its frame, bounding cone, conditions and cost."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, assert_never

import numpy as np

from aosl.arrays import Floats, join_rows, nan_column
from aosl.conditions import cones
from aosl.conditions.base import Condition
from aosl.conditions.margins import Ground, declared_conditions
from aosl.conditions.occultation import InShadow
from aosl.errors import Notice
from aosl.model.conditions import Cause
from aosl.model.targets import (
    Area,
    Circle,
    Eclipse,
    Link,
    Point,
    Pointing,
    Polygon,
    Site,
    Station,
    Target,
    TargetKind,
    Volume,
)
from aosl.observer.occultation import LIGHT_TIME_SIGNS, Orbiter
from aosl.observer.sites import Sites, signal_end
from aosl.prefilter.bounding_cones import BoundingCones, site_bounding_cones
from aosl.scene import Scene

if TYPE_CHECKING:  # What only some kinds need is imported late, to keep start-up short.
    from aosl.geometry.areas import AreaGeometry
    from aosl.observer.fields_of_view import FieldsOfView

_Kind = TypeVar("_Kind", bound=Target)


class View(NamedTuple):
    """How a satellite's motion must be fitted for a target. Targets with one view share a fit.

    Attributes:
        frame: The axes on which the target stands still: a body's name, or "GCRF".
        geodetic_subpoint: Whether the geodetic subsatellite point must be fitted as well.
        light_time_sign: -1 to see a satellite where a received signal left it, +1 to see it where
            a transmitted signal will reach it, and 0 to see it where it is.
        light_time_at: The site for which the fit itself allows for light time. It is None if
            there is no light time, or if each site can read a common fit a light time apart.
    """

    frame: str
    geodetic_subpoint: bool = False
    light_time_sign: float = 0.0
    light_time_at: Site | None = None


LINK_VIEW = View("")
"""The view of every link. It has no frame, as each pair of satellites chooses its own."""


class Prepared(NamedTuple):
    """Some targets of one kind, in the forms that the search works with.

    Attributes:
        conditions: The tests to apply, in order, each with the cause of the edges that it sets.
        cones: The bounding cones for the prefilter, if the kind has any.
        sites, fields_of_view, links: What angles and ranges are measured from, for those kinds.
    """

    conditions: Sequence[tuple[Cause, Condition]]
    cones: BoundingCones | None = None
    sites: Sites | None = None
    fields_of_view: "FieldsOfView | None" = None
    links: Sequence[Link] = ()


class Cost(NamedTuple):
    """A rough count of a target's passes, and the effort of each. A plain station has 1 and 1."""

    passes: float
    effort: float


class Context:
    """The scene for which targets are prepared, and what all its fleets can share."""

    def __init__(self, scene: Scene, notices: list[Notice]) -> None:
        self.scene, self._notices = scene, notices
        self._shapes: dict[tuple[str, int], AreaGeometry] = {}

    @cached_property
    def orbiters(self) -> set[Orbiter]:
        """The kinds of orbit that the scene's satellites are on."""
        return {segment.orbiter for orbit in self.scene.orbits for segment in orbit.segments}

    def shape(self, area: Area) -> "AreaGeometry":
        """Return an area's geometry. That of an outline is slow to build, and is built once."""
        from aosl.geometry.areas import geometry_of

        if not isinstance(area, Polygon | Volume):
            return geometry_of(area, self.scene.request.ellipsoid, self._notices)
        # Each fleet has a copy of the area, with the very same outline. Arrays have no hash.
        key = area.name, id(area.outline)
        if key not in self._shapes:
            self._shapes[key] = geometry_of(area, self.scene.request.ellipsoid, self._notices)
        return self._shapes[key]


class Handler(Generic[_Kind]):
    """The three functions by which the search handles one class of target.

    mypy checks that each function takes that class, and the methods that each target is of it.
    """

    def __init__(
        self,
        target_class: type[_Kind],
        view: Callable[[_Kind], View],
        prepare: Callable[[Sequence[_Kind], Context], Prepared],
        cost: Callable[[_Kind], Cost],
    ) -> None:
        self._class, self._view, self._prepare, self._cost = target_class, view, prepare, cost

    def view(self, target: Target) -> View:
        return self._view(self._own(target))

    def prepare(self, targets: Sequence[Target], context: Context) -> Prepared:
        """Prepare targets that have one view, and the values of one fleet."""
        return self._prepare(list(map(self._own, targets)), context)

    def cost(self, target: Target) -> Cost:
        return self._cost(self._own(target))

    def _own(self, target: Target) -> _Kind:
        assert isinstance(target, self._class), f"{target.kind} has another class's handler"
        return target


def handler_of(kind: TargetKind) -> Handler[Any] | None:
    """Return a kind's handler, or None if it is not searched but made of other targets' windows."""
    match kind:
        case "station":
            return _STATION
        case "earth_point":
            return _POINT
        case "pointing":
            return _POINTING
        case "earth_circle" | "celestial_circle":
            return _CIRCLE
        case "earth_polygon" | "celestial_polygon":
            return _POLYGON
        case "earth_volume" | "celestial_volume":
            return _VOLUME
        case "satellite":
            return _LINK
        case "eclipse":
            return _ECLIPSE
        case "group" | "relay":
            return None
        case _:
            assert_never(kind)


def _site_view(site: Site) -> View:
    if site.light_time == "none":
        return View(site.body)
    return View(site.body, False, LIGHT_TIME_SIGNS[site.light_time], signal_end(site))


def _site_effort(site: Site) -> float:
    return 1 + 2 * bool(site.mask) + 2 * bool(site.max_off_nadir_deg) + (site.light_time != "none")


def _point_cost(point: Point) -> Cost:
    is_narrow = point.max_off_nadir_deg or point.swath_km or point.by_satellite
    return Cost(0.3 if is_narrow else 1.0, _site_effort(point))


def _prepare_sites(
    targets: Sequence[Site], sites: Sites, context: Context, swath_rad: Floats | float = np.nan
) -> Prepared:
    """Prepare what stations, points and pointings have in common."""
    apex_km, ray_rad = cones.lowest_rays(targets, sites)
    ground = Ground(targets, sites, apex_km, ray_rad, context.orbiters)
    conditions = list(declared_conditions(targets, ground))

    # An off-nadir limit narrows a bounding cone only if the nadir is toward the Earth's centre,
    # and if the cone's apex is at the site. Refraction moves the apex a little along the vertical.
    off_nadir_rad = np.radians(nan_column(target.max_off_nadir_deg for target in targets))
    if any(orbiter.primary not in ("earth", None) for orbiter in context.orbiters):
        off_nadir_rad[:] = np.nan
    lift_km = np.abs(apex_km - sites.position_km).sum(axis=0)
    off_nadir_rad[lift_km > 0] = np.nan
    range_km = nan_column(target.max_range_km for target in targets) + lift_km
    bounds = site_bounding_cones(
        apex_km,
        sites.up,
        ray_rad,
        off_nadir_rad=off_nadir_rad,
        range_km=range_km,
        swath_rad=swath_rad,
    )
    return Prepared(conditions, bounds, sites)


def _prepare_stations(stations: Sequence[Station], context: Context) -> Prepared:
    return _prepare_sites(stations, Sites(stations, context.scene.almanac), context)


def _prepare_points(points: Sequence[Point], context: Context) -> Prepared:
    sites = Sites(points, context.scene.almanac)
    swath_rad = cones.swath_half_angle_rad(nan_column(one.swath_km for one in points), sites)
    return _prepare_sites(points, sites, context, swath_rad)


def _prepare_pointings(pointings: Sequence[Pointing], context: Context) -> Prepared:
    from aosl.conditions.pointing import InField
    from aosl.observer.fields_of_view import FieldsOfView

    sites = Sites(pointings, context.scene.almanac)
    fields = FieldsOfView(pointings, sites, context.scene.almanac)
    in_field = InField(fields, np.ones(len(pointings), bool))
    prepared = _prepare_sites(pointings, sites, context)
    return prepared._replace(
        conditions=[("boundary", in_field), *prepared.conditions], fields_of_view=fields
    )


def _area_view(area: Area) -> View:
    return View("earth" if area.frame == "earth" else "GCRF", area.subpoint == "geodetic")


def _prepare_areas(areas: Sequence[Area], context: Context) -> Prepared:
    from aosl.conditions.areas import WIDENING_KEYS, area_conditions, widening_of
    from aosl.prefilter.area_cones import area_bounding_cone

    ellipsoid, shapes = context.scene.request.ellipsoid, list(map(context.shape, areas))
    widening = widening_of(areas, shapes)
    conditions: list[tuple[Cause, Condition]] = [
        ("boundary", inside) for inside in area_conditions(areas, shapes, widening)
    ]
    conditions += declared_conditions(areas, but=WIDENING_KEYS)
    flattening = ellipsoid.flattening * (areas[0].subpoint == "geodetic")
    bounds = join_rows([area_bounding_cone(shape, flattening) for shape in shapes])
    polar_km = np.full(len(areas), min(ellipsoid.radii_km))
    return Prepared(conditions, bounds._replace(ground_km=polar_km, **widening._asdict()))


def _prepare_links(links: Sequence[Link], context: Context) -> Prepared:
    return Prepared(list(declared_conditions(links)), links=links)


def _prepare_eclipses(eclipses: Sequence[Eclipse], context: Context) -> Prepared:
    return Prepared([("shadow", InShadow(eclipses, np.ones(len(eclipses), bool)))])


_STATION = Handler(Station, _site_view, _prepare_stations, lambda one: Cost(1.0, _site_effort(one)))
_POINT = Handler(Point, _site_view, _prepare_points, _point_cost)
_POINTING = Handler(Pointing, _site_view, _prepare_pointings, lambda _: Cost(0.1, 3))
_CIRCLE = Handler(Circle, _area_view, _prepare_areas, lambda _: Cost(0.5, 1))
_POLYGON = Handler(Polygon, _area_view, _prepare_areas, lambda _: Cost(0.3, 8))
_VOLUME = Handler(Volume, _area_view, _prepare_areas, lambda _: Cost(0.3, 8))
_ECLIPSE = Handler(Eclipse, lambda _: View("earth"), _prepare_eclipses, lambda _: Cost(3, 1))
_LINK = Handler(Link, lambda _: LINK_VIEW, _prepare_links, lambda _: Cost(3, 2))
