"""Every key of every kind of target does something: a key that is only declared fails here."""

import json
from functools import cache

import pytest

from aosl.config.targets.target_keys import SECTIONS, TARGET_KEYS
from tests.cli.running import FLEET, START, TRANSMITTERS, aosl

SITE = {"lat_deg": 48, "lon_deg": 11}
ON_EARTH = {"lat_lon_deg": [[10, -60], [10, 60], [65, 60], [65, -60]]}
ON_SKY = {"ra_dec_deg": [[100, 10], [220, 10], [220, 65], [100, 65]]}
HEIGHTS = {"floor_km": -3000, "ceiling_km": 2000}
PLAIN = {
    "station": SITE,
    "earth_point": SITE,
    "pointing": {"station": "A", "ra_deg": 200, "dec_deg": 60, "radius_deg": 70},
    "earth_circle": {**SITE, "radius_deg": 40},
    "celestial_circle": {"ra_deg": 160, "dec_deg": 40, "radius_deg": 40},
    "earth_polygon": ON_EARTH,
    "celestial_polygon": ON_SKY,
    "earth_volume": ON_EARTH | HEIGHTS,
    "celestial_volume": ON_SKY | HEIGHTS,
    "satellite": {"from": ["DEMO-LAB", "DEMO-*-1"], "to": "DEMO-HAM-2"},
    "group": {"of": ["A", "B"]},
    "eclipse": {},
    "relay": {"via": "DEMO-HAM-2"},
}
"""A target of each kind, with windows by day and by night."""

ON_HORIZON = {"ra_deg": None, "dec_deg": None, "azimuth_deg": 0, "elevation_deg": 50}
RECTANGLE = {"width_deg": 120, "height_deg": 60}
LATER = "2026-03-01T04:00Z"
EXPOSURE = {"start": START, "duration": "8h"}

EXAMPLES = {
    "name": "Another",
    "id": "Another",
    "lat_deg": 45,
    "lon_deg": 15,
    "locator": "JN45",
    "xyz_km": [4500, 500, 4480],
    "ra_deg": 170,
    "dec_deg": 50,
    "lat_lon_deg": [[10, -50], [10, 50], [65, 0]],
    "ra_dec_deg": [[110, 10], [210, 10], [160, 65]],
    "from": "DEMO-CAM-1",
    "to": "DEMO-GEO",
    "station": "B",
    "azimuth_deg": 90,
    "elevation_deg": 30,
    "start": LATER,
    "end": LATER,
    "duration": "4h",
    "duration_s": 14_400,
    "timezone": "+04:00",
    "of": ["A"],
    "at_least": 1,
    "via": "DEMO-GEO",
    "shadow": "umbra",
    "alt_m": 8000,
    "body": "moon",
    "min_elevation_deg": 20,
    "max_elevation_deg": 20,
    "min_azimuth_deg": 90,
    "max_azimuth_deg": 270,
    "mask": [[0, 5], [180, 20]],
    "mask_interpolation": "step",
    "min_range_km": 2000,
    "max_range_km": 2000,
    "refraction": "radio",
    "pressure_hpa": 800,
    "temperature_c": -20,
    "humidity_percent": 5,
    "light_time": "receive",
    "obstructed_by": "earth",
    "downlink_hz": 437e6,
    "uplink_hz": 145e6,
    "transmitter": {"DEMO-LAB": "Slow*"},
    "mode": "USB",
    "antennas": 2,
    "turnaround_s": 7200,
    "cost_per_pass": 20,
    "cost_per_minute": 3,
    "billing_step_s": 60,
    "data_rate_mbps": [[5, 100], [30, 200]],
    "max_contact_s_per_day": 1200,
    "rotator": {"min_azimuth_deg": -180, "max_azimuth_deg": 180},
    "radius_km": 2000,
    "radius_deg": 30,
    "width_deg": 30,
    "height_deg": 30,
    "position_angle_deg": 60,
    "frame": "M50",
    "edges": "lat_lon",
    "subpoint": "geodetic",
    "floor_km": 500,
    "ceiling_km": 500,
    "shape": "shell",
    "grazing_altitude_km": 300,
    "satellites": "DEMO-CAM-1",
    "exclude": "DEMO-CAM-1",
    "use_sensors": False,
    "during": "00:00-04:00",
    "not_during": "00:00-04:00",
    "sunlit": False,
    "min_sun_elevation_deg": 0,
    "max_sun_elevation_deg": -30,
    "min_sun_separation_deg": 90,
    "max_off_nadir_deg": 50,
    "swath_km": 1000,
    "min_duration_s": 3000,
    "min_peak_elevation_deg": 40,
    "max_magnitude": 4,
    "direction": "northbound",
    "min_off_nadir_deg": 50,
    "look": "left",
    ("to", "relay"): "B",
    ("obstructed_by", "eclipse"): "moon",
    ("min_range_km", "relay"): 4000,
    "min_covered_percent": 20,
}

BESIDE = {
    "id": {"name": None},
    "azimuth_deg": ON_HORIZON,
    "elevation_deg": ON_HORIZON,
    **dict.fromkeys(["start", "end", "duration", "duration_s"], EXPOSURE),
    **dict.fromkeys(["width_deg", "height_deg", "position_angle_deg"], RECTANGLE),
    "timezone": {"start": "2026-03-01T04:00", "duration": "4h"},
    "mask_interpolation": {"mask": EXAMPLES["mask"]},
    **{key: {"refraction": "radio"} for key in ("pressure_hpa", "temperature_c")},
    "humidity_percent": {"refraction": "radio"},
    "obstructed_by": {"min_elevation_deg": -10},
    ("obstructed_by", "eclipse"): {},
    "min_covered_percent": {"swath_km": 1000},
    **{
        (key, kind): small | {"swath_km": 3000}
        for key in ("look", "min_off_nadir_deg")
        for kind, small in [
            ("earth_circle", {"radius_deg": 1}),
            ("earth_polygon", {"lat_lon_deg": [[48, 10], [48, 11], [49, 10]]}),
        ]
    },
    "billing_step_s": {"cost_per_minute": 3},
    "antennas": {"turnaround_s": 7200},
    ("subpoint", "earth_volume"): {"shape": "shell"},
}
"""What a key needs beside it, to have an effect. Both runs have these."""

INSTEAD_OF = {
    "locator": SITE,
    "xyz_km": SITE,
    "end": ["duration"],
    "duration_s": ["duration"],
    "radius_km": ["radius_deg"],
    "body": ["ra_deg", "dec_deg"],
}
"""The keys that a key replaces."""

WINDOWS = ("predict",)
COMMANDS = {
    **dict.fromkeys(["downlink_hz", "uplink_hz"], ("track", "--step", "10m")),
    "rotator": ("track", "--step", "10m", "--columns", "rotator_azimuth_deg"),
    **dict.fromkeys(["antennas", "turnaround_s", "max_contact_s_per_day"], ("schedule",)),
    **dict.fromkeys(
        ["cost_per_pass", "cost_per_minute", "billing_step_s"], ("schedule", "--columns", "cost")
    ),
    "data_rate_mbps": ("predict", "--columns", "data_gb"),
    "transmitter": ("predict", "--columns", "mode", "--transmitters", TRANSMITTERS),
    "mode": ("predict", "--columns", "mode"),
    **{(key, "relay"): ("predict", "--columns", key) for key in ("downlink_hz", "uplink_hz")},
}
ONLY_ON_A_RADIO = {"uplink_mode", "tone_hz", "radio"}
"""The keys that no report shows. tests/station/test_real_radios.py has them."""


@pytest.fixture(scope="module")
def rows_of(tmp_path_factory):
    """Return a function that runs a command on a config, once for each different pair."""
    path = tmp_path_factory.mktemp("keys") / "run.yaml"

    @cache
    def rows(command, config):
        path.write_text(config)
        return aosl(command[0], path, *command[1:], "-f", "csv", "--jobs", 1).rows

    return lambda command, config: rows(command, json.dumps(config))


def config_with(kind, target, key):
    (section,) = (section for section, kinds in SECTIONS.items() if kind in kinds)
    config = {
        "start": START,
        "duration": "12h",
        "orbits": str(FLEET),
        "satellites": ["DEMO-LAB", "DEMO-*-1"],
        "standard_magnitudes": {"*": 5},
        section: [target],
    }
    if kind in ("pointing", "group", "relay"):
        stations = [{"name": "A", **SITE}, {"name": "B", "lat_deg": 40, "lon_deg": 0}]
        config |= {"stations": stations, "targets": target.get("name") or target.get("id") or "*"}
    if (key, kind) == ("obstructed_by", "eclipse"):
        config["start"] = "2026-08-12T12:00Z"  # A solar eclipse.
        config["orbits"] = {"epoch": config["start"], "a_km": 7000, "i_deg": 60, "raan_deg": 40}
        del config["satellites"]
    if key == "use_sensors":
        config["sensors"] = {"DEMO-LAB": {"swath_km": 3000}}
    return config


@pytest.mark.parametrize(
    ("key", "kind"),
    [
        (key, kind)
        for key, declared in TARGET_KEYS.items()
        for kind in sorted(declared.kinds)
        if key not in ONLY_ON_A_RADIO
    ],
)
def test_a_key_changes_the_outcome(rows_of, key, kind):
    if key in ("antennas", "max_contact_s_per_day"):
        pytest.importorskip("highspy")
    named = {} if kind == "satellite" else {"name": "Plain"}
    plain = named | PLAIN[kind] | BESIDE.get((key, kind), BESIDE.get(key, {}))
    example = EXAMPLES.get((key, kind), EXAMPLES[key])
    changed = plain | dict.fromkeys(plain.keys() & INSTEAD_OF.get(key, ())) | {key: example}

    before, after = (
        rows_of(
            COMMANDS.get((key, kind), COMMANDS.get(key, WINDOWS)), config_with(kind, target, key)
        )
        for target in (plain, changed)
    )
    assert before
    assert after != before
    if key in INSTEAD_OF:  # Its effect must be its own, and not the loss of the other keys.
        assert after
