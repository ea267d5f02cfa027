"""Contact through relays, against dense sampling of the links and the stations."""

import json

import numpy as np
import pytest
from sgp4.exporter import export_tle

from aosl.astro.timescales import to_iso
from aosl.config.load import load_request
from aosl.config.overrides import Overrides
from aosl.engine.partition import partition_scene
from aosl.scene import build_scene
from tests.astro.scenes import HOUR_S, START_S, station
from tests.cli.running import FLEET, START, aosl
from tests.engine import reference
from tests.engine.cases import (
    assert_same_rows,
    assert_true_to,
    of_pair,
    random_lat_lon_deg,
    random_orbits,
    seeded,
    windows_of,
)
from tests.station.helpers import lines

HOURS = 12


def random_request(rng, **keys):
    """Return a request for two low satellites through four others, and its stations."""
    orbits = random_orbits(rng, ["low", "low", "medium", "medium", "synchronous", "molniya"])
    tles = [export_tle(reference.satrec_of(orbit)) for orbit in orbits]
    places = [random_lat_lon_deg(rng) for _ in range(3)]
    config = {
        "start": to_iso(START_S),
        "duration": f"{HOURS}h",
        "orbits": [
            {"tle": [line[:2] + f"{n:05}" + line[7:68] for line in tle]}
            for n, tle in enumerate(tles, 1)
        ],
        "stations": [
            {
                "name": name,
                "lat_deg": lat_deg,
                "lon_deg": lon_deg,
                "min_elevation_deg": 8,
                "min_duration_s": "9h",
            }
            for name, (lat_deg, lon_deg) in zip("ABC", places, strict=True)
        ],
        "relays": [
            {
                "via": [3, 4, 5, 6],
                "to": ["A", "B"],
                "grazing_altitude_km": 100,
                "max_range_km": 40_000,
            }
        ],
        "targets": ["relay 1"],
    }
    request, _ = load_request(config | keys, Overrides(), [])
    return request, [station(*place, min_elevation_deg=8) for place in places[:2]]


def partition_of(request):
    return partition_scene(build_scene(request, []), [])


@seeded
@pytest.mark.parametrize("keys", [{}, {"satellites": [1, 2]}])
def test_a_satellite_is_in_contact_while_it_sees_a_relay_that_a_station_sees(seed, keys):
    request, stations = random_request(np.random.default_rng(seed), **keys)
    orbits = [satellite.records[0] for satellite in request.satellites]
    windows = windows_of(partition_of(request))

    def holds(orbit, time_s):
        own_km, contact = reference.itrf_km(orbit, time_s), np.zeros(len(time_s), bool)
        for relay_km in (reference.itrf_km(relay, time_s) for relay in orbits[2:]):
            linked = reference.clears_earth(own_km, relay_km, 100)
            linked &= np.linalg.norm(relay_km - own_km, axis=1) <= 40_000
            contact |= linked & np.any([reference.in_view(each, relay_km) for each in stations], 0)
        return contact

    assert set(windows["satellite"]) == {0, 1}
    for i in 0, 1:
        assert_true_to(lambda t, i=i: holds(orbits[i], t), of_pair(windows, i, 0), HOURS, 20)


@seeded
def test_any_slabs_give_the_same_rows(seed):
    partition = partition_of(random_request(np.random.default_rng(seed))[0])
    fields = ["aos_cause", "los_cause"]
    whole = windows_of(partition, fields=fields)
    assert {"horizon", "obstruction"} <= {*whole["aos_cause"], *whole["los_cause"]}
    for slab_s in 0.3 * HOUR_S, 2.7 * HOUR_S:
        sliced = windows_of(partition._replace(slab_s=slab_s), fields=fields)
        assert_same_rows(sliced, whole, atol=0.0011)


def write(folder, relay=None, **keys):
    config = {
        "start": START,
        "orbits": str(FLEET),
        "satellites": ["DEMO-LAB"],
        "stations": [{"name": "Home", "lat_deg": 48, "lon_deg": 11}],
        "relays": [{"name": "Relayed", "via": "DEMO-?EO", **(relay or {})}],
    }
    (folder / "run.yaml").write_text(json.dumps(config | keys))
    return folder / "run.yaml"


def test_a_relay_changes_no_other_target_and_takes_no_antenna(tmp_path):
    config = write(tmp_path, groups=[{"name": "Either", "of": ["Home", "Relayed"], "at_least": 1}])
    rows = lines("schedule", config, "-f", "jsonl")
    assert [row for row in rows if row["target"] == "Home"] == lines(
        "schedule", config, "--target", "Home", "-f", "jsonl"
    )
    assert {row["satellite"] for row in rows} == {"DEMO-LAB"}
    relayed = [row for row in rows if row["target_kind"] == "relay"]
    assert {row["max_elevation_deg"] for row in relayed} == {None}
    assert len(relayed) == len(lines("predict", config, "--target", "Relayed", "-f", "jsonl"))
    total_s = {
        row["target"]: float(row["total_contact_s"])
        for row in aosl("summary", config, "-f", "csv").rows
    }
    assert (
        max(total_s["Home"], total_s["Relayed"])
        <= total_s["Either"]
        < total_s["Home"] + total_s["Relayed"]
    )


def test_a_filter_judges_the_joined_window(tmp_path):
    every = lines("predict", write(tmp_path), "--target", "Relayed", "-f", "jsonl")
    limit_s = float(np.median([row["duration_s"] for row in every]))
    long = lines(
        "predict",
        write(tmp_path, {"min_duration_s": limit_s}),
        "--target",
        "Relayed",
        "-f",
        "jsonl",
    )
    assert long == [row for row in every if row["duration_s"] >= limit_s] != every


@pytest.mark.parametrize(
    ("relay", "keys", "said"),
    [
        ({"via": "TDRS *"}, {}, "no satellite matches 'TDRS *'"),
        ({"via": None}, {}, "it has no `via`"),
        ({"to": "Hmoe"}, {}, "no station matches 'Hmoe'"),
        ({}, {"stations": []}, "no station to relay to"),
        ({}, {"defaults": {"satellites": "DEMO-LAB"}}, "none of its stations serves"),
        ({"min_range_km": 9, "max_range_km": 8}, {}, "min_range_km"),
        ({"min_elevation_deg": 5}, {}, "relays do not take min_elevation_deg"),
    ],
)
def test_a_bad_relay_is_refused_with_its_place(tmp_path, relay, keys, said):
    outcome = aosl("predict", write(tmp_path, relay, **keys))
    assert (outcome.code, "run.yaml:1: " in outcome.err, said in outcome.err) == (2, True, True)


@pytest.mark.parametrize(
    ("relay", "keys", "said"),
    [
        ({"from": "DEMO-CAM-1"}, {}, "no selected satellite is left"),
        ({"via": "GONE"}, {"skip_missing": True}, "'GONE', so it is left out"),
        ({"max_range_km": {"DEMO-GEO": 38_000}}, {}, "names only relays"),
        ({}, {"defaults": {"exclude": "DEMO-HEO"}}, "none of its stations serves DEMO-HEO"),
    ],
)
def test_a_part_of_a_relay_that_has_no_effect_only_warns(tmp_path, relay, keys, said):
    outcome = aosl("predict", write(tmp_path, relay, **keys), "-f", "csv")
    assert said in outcome.err
    assert "Home" in {row["target"] for row in outcome.rows}


def test_the_legs_are_shown_as_they_were_written(tmp_path):
    config = write(tmp_path, {"grazing_altitude_km": 100})
    assert {"Stations: 1", "Relays: 1", "Links: 1"} <= set(aosl("check", config).out.splitlines())
    heading = " ".join(aosl("predict", config).out.split())
    assert "Relayed: through DEMO-HEO or DEMO-GEO to Home." in heading
    assert " at Relayed." in heading


@pytest.mark.parametrize(
    ("command", "relay", "said"),
    [
        ("predict", {"via": "GONE"}, "Relayed has no relay satellite"),
        ("predict", {"from": "DEMO-CAM-1"}, "Relayed serves none of the selected satellites"),
        ("track", {}, "a relay has no angles of its own"),
    ],
)
def test_a_relay_that_gives_no_rows_says_why(tmp_path, command, relay, said):
    outcome = aosl(command, write(tmp_path, relay), "--skip-missing", "--target", "Relayed")
    assert said in outcome.out + outcome.err
