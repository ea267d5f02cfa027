"""Each condition's declaration is complete and true, and each kind of target is known throughout.

tests/config/test_every_key.py shows that each key changes a result. These tests catch the other
steps that the author of a new condition could forget.
"""

import pickle
from dataclasses import fields, replace
from typing import get_args

import numpy as np
import pytest

from aosl.astro.almanac import Almanac
from aosl.conditions.margins import MARGINS
from aosl.config.targets import contradictions
from aosl.config.targets.target_keys import TARGET_KEYS
from aosl.engine.filters import FILTERS
from aosl.engine.targets import handler_of
from aosl.model.conditions import Limit
from aosl.model.targets import (
    LIMITS,
    TARGET_CLASSES,
    Eclipse,
    FrozenMap,
    Relay,
    StarDirection,
    Target,
    TargetKind,
    Volume,
)
from tests.astro.scenes import (
    PLACE,
    by_satellite,
    circle,
    group,
    link,
    outline,
    point,
    pointing,
    polygon,
    station,
)
from tests.engine.cases import elements, partition_for, random_mask, search

RING = [(0, 0), (0, 30), (30, 30)]
VOLUME = Volume(name="Volume", place=PLACE, outline=outline(RING), floor_km=0, ceiling_km=900)
AREAS = [circle(radius_deg=20), polygon(RING), VOLUME]
EACH_KIND = [
    station(),
    point(40, 0),
    pointing(40, 0, StarDirection(0, 60), radius_deg=30),
    *AREAS,
    *(replace(area, frame="ICRF") for area in AREAS),
    link(),
    Eclipse(name="Dark", place=PLACE),
    group((0,), 1),
    Relay(name="Relayed", place=PLACE, members=(0,)),
]

ORBITS = [elements(), elements(12, raan_deg=80)]
VALUES = {
    "sunlit": (True,),
    "min_sun_elevation_deg": (-20, 10),
    "max_sun_elevation_deg": (-20, 10),
    "min_sun_separation_deg": (60, 100),
    "min_elevation_deg": (5, 20),
    "max_elevation_deg": (10, 30),
    "min_azimuth_deg": (90,),
    "max_azimuth_deg": (270,),
    "mask": (random_mask(np.random.default_rng(0), 8, "linear"),),
    "min_range_km": (1500, 3000),
    "max_range_km": (1500, 3000),
    "obstructed_by": (("earth",),),
    "max_off_nadir_deg": (30, 45),
    "swath_km": (2000, 4000),
    "grazing_altitude_km": (100, 300),
}
"""Values of each condition that cut some windows: two if one is the stricter, and else one."""

OF_THE_STATION = {"min_azimuth_deg", "max_azimuth_deg", "mask", "obstructed_by"}
NOT_FOR_AREAS = {"min_sun_separation_deg", "max_off_nadir_deg"}  # The second comes from sensors.
NOT_TAKEN = {
    "pointing": OF_THE_STATION,
    "earth_point": OF_THE_STATION | {"max_elevation_deg"},
    **{kind: {"min_sun_elevation_deg", "max_sun_elevation_deg"} for kind in ("satellite", "relay")},
    "eclipse": {
        "sunlit",
        "min_sun_elevation_deg",
        "max_sun_elevation_deg",
        "min_sun_separation_deg",
    },
    **dict.fromkeys(["earth_circle", "earth_polygon"], NOT_FOR_AREAS),
    **dict.fromkeys(
        ["earth_volume", "celestial_circle", "celestial_polygon", "celestial_volume"],
        NOT_FOR_AREAS | {"swath_km", "look", "min_off_nadir_deg", "min_covered_percent"},
    ),
}
"""The limits that a kind inherits a field for, but that the config refuses it on purpose."""

CONDITIONS = [key for key, limit in LIMITS.items() if not limit.is_filter]


def taker_of(key):
    """Return a target that has the condition's field, with windows by day and by night."""
    targets = [point(40, 0, min_elevation_deg=-5), link()]
    return next(target for target in targets if hasattr(target, key))


def windows_with(key, value):
    return search(ORBITS, [replace(taker_of(key), **{key: value})], 24)


def test_each_declared_limit_is_applied_and_no_other():
    assert MARGINS.keys() == set(CONDITIONS)
    assert FILTERS.keys() == LIMITS.keys() - set(CONDITIONS)


def test_each_declared_limit_has_a_key():
    assert not LIMITS.keys() - TARGET_KEYS.keys()


def test_each_condition_has_values_to_try():
    assert VALUES.keys() == set(CONDITIONS), "add values that cut some windows to VALUES"


def test_each_pair_of_limits_is_checked_for_contradiction():
    names = {field.name for cls in TARGET_CLASSES for field in fields(cls)}
    checked = {(check.low, check.high) for check in contradictions._CHECKS}
    assert {name for pair in checked for name in pair} <= names
    pairs = {(key, key.replace("min_", "max_")) for key in LIMITS if key.startswith("min_")}
    assert {pair for pair in pairs if pair[1] in LIMITS} <= checked, "add it to contradictions.py"


def test_a_name_is_declared_only_once():
    declarations = {
        field for cls in TARGET_CLASSES for field in fields(cls) if Limit in field.metadata
    }
    assert sorted(field.name for field in declarations) == sorted(LIMITS)


@pytest.mark.parametrize("target", EACH_KIND, ids=lambda target: target.kind)
def test_a_kind_takes_the_limits_that_it_has_fields_for(target):
    taken = {key for key in LIMITS if target.kind in TARGET_KEYS[key].kinds}
    held = LIMITS.keys() & {field.name for field in fields(target)}
    if target.kind == "group":
        held -= set(CONDITIONS)  # Its members have them.
    advice = "give the key this kind, or list it in NOT_TAKEN if the kind must refuse it"
    if target.kind == "relay":  # Its legs hold these.
        held |= LIMITS.keys() & vars(link()).keys()
    assert taken == held - NOT_TAKEN.get(target.kind, set()), advice


@pytest.mark.parametrize("key", CONDITIONS)
def test_a_condition_declares_the_bodies_that_it_asks_for(key, monkeypatch):
    asked, position_km = set(), Almanac.body_position_km

    def noted(almanac, body, *arguments):
        asked.add(body)
        return position_km(almanac, body, *arguments)

    monkeypatch.setattr(Almanac, "body_position_km", noted)
    windows_with(key, VALUES[key][0])
    assert asked == set(LIMITS[key].bodies)


@pytest.mark.parametrize("key", CONDITIONS)
def test_the_stricter_value_leaves_less_contact(key):
    stricter = LIMITS[key].stricter
    assert len(VALUES[key]) == (2 if stricter else 1)
    if stricter:
        found = {value: windows_with(key, value) for value in VALUES[key]}
        contact_s = {value: (each["los"] - each["aos"]).sum() for value, each in found.items()}
        least_s = contact_s.pop(stricter(*VALUES[key]))
        assert 0 < least_s < min(contact_s.values())


def test_bodies_are_needed_for_a_value_of_one_satellite_too():
    assert not station().bodies_needed
    assert station(sunlit=False).bodies_needed == ("sun",)
    assert station(by_satellite=by_satellite(sunlit={0: True})).bodies_needed == ("sun",)


def test_every_kind_and_class_of_target_is_listed():
    def built(cls):
        own = [cls] if "kind" in vars(cls) and cls is not Target else []
        return own + [each for child in cls.__subclasses__() for each in built(child)]

    assert set(built(Target)) == set(TARGET_CLASSES) == set(map(type, EACH_KIND))
    assert sorted(target.kind for target in EACH_KIND) == sorted(get_args(TargetKind))


def test_the_handler_of_a_kind_takes_its_targets_and_no_others():
    for target in EACH_KIND[:-2]:
        handler = handler_of(target.kind)
        assert handler.cost(target).passes > 0
        with pytest.raises(AssertionError, match="another class"):
            handler.cost(EACH_KIND[-1])


def test_fleets_do_not_depend_on_equal_maps_being_one_object():
    def limited(*satellites):
        return station(by_satellite=by_satellite(max_range_km=dict.fromkeys(satellites, 900.0)))

    targets = [limited(0, 1), limited(1, 0), station(serves=frozenset({0, 1, 2}))]
    assert targets[0].by_satellite is not targets[1].by_satellite
    assert len({target.by_satellite for target in targets[:2]}) == 1
    fleet = partition_for([elements()] * 5, targets, 1).fleet
    assert [list(np.flatnonzero(fleet == n)) for n in fleet[[0, 2, 3]]] == [[0, 1], [2], [3, 4]]


def test_a_frozen_map_cannot_change_and_survives_pickling():
    frozen = by_satellite(look={3: "left"})
    with pytest.raises(TypeError):
        frozen["look"][4] = "right"
    with pytest.raises(TypeError):
        frozen.update(look=FrozenMap())
    hash(frozen)
    copied = pickle.loads(pickle.dumps(frozen))
    assert not vars(copied)  # Another process would find another hash.
    assert copied in {frozen}
