"""Choosing satellites and targets, naming them, and pairing the ends of links."""

import itertools
import json
import random

import pytest

from tests.config.helpers import CATALOGUE, element_set, load, refusal


@pytest.mark.parametrize(
    ("pattern", "numbers"),
    [
        ("25544", [25544]),
        ("iss", [25544]),
        ("Nauka", [49044]),
        ("iss  (zarya)", [25544]),
        ("ISS*", [49044, 25544]),
        ("1998-067a", [25544]),
        ("98067A", [25544]),
        ("1999-025*", [29733, 29734]),
        ("fengyun 1c deb", [29733, 29734]),
        ("NOAA 15", [25338]),
        ("NOAA 15 [B]", [25338]),
        ("*[B]", [29733, 29734]),
        ("NOAA*[B]", [25338]),
        ("TDRS [56]", [21639, 22314]),
        ("*5", [21639]),
        ("A0001", [100001]),
        ("100001", [100001]),
    ],
)
def test_satellite_patterns(tmp_path, pattern, numbers):
    request = load(tmp_path, "satellites: TDRS 6", sat=(pattern,))
    assert [satellite.norad_id for satellite in request.satellites] == numbers


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("satellites: [ISS, VANGARD 1]", "did you mean 'VANGUARD 1'"),
        ("satellites: NOAA", "'NOAA 15 [B]' or 'NOAA 19'"),
        ("satellites: ZARIA", "'ISS (ZARYA)'"),
        ("satellites: 99999", "no satellite matches '99999'"),
        ("satellites: 5, 25544", "on its own"),
        ("satellites: []", "selects nothing"),
        ("targets: Hom", "did you mean 'Home'"),
        ("schedule: {priorities: {NOA 19: 2}}", "'NOAA 19'"),
        ("links: {from: ISS, to: 25544}", "to itself"),
        ("links: {from: ISS}", "no `to`"),
        ("stations: [{name: A, locator: JN58}, {name: A, locator: JN59}]", "'A' is repeated"),
    ],
)
def test_what_matches_nothing_is_refused(tmp_path, text, words):
    assert words in str(refusal(tmp_path, text))


def test_warnings_about_unselected_satellites_are_dropped(tmp_path):
    damaged = element_set("00001", "ONE").replace("51.6270", "51.6271")
    (tmp_path / "two.tle").write_text(damaged + element_set("00002", "TWO"))
    for name, codes in ("ONE", ["checksum"]), ("TWO", []):
        notices = []
        load(tmp_path, "orbits: two.tle", notices, sat=(name,))
        assert [notice.code for notice in notices] == codes


def test_targets_are_chosen_by_name_id_or_glob_and_only_those_are_checked(tmp_path):
    text = """
        targets: [7, "b*", paris]
        stations:
        - {name: Home, id: 7, locator: JN58td}
        - {name: Wrong, lat_deg: 209, lon_deg: 0}
        - {name: Bern, lat_deg: 47, lon_deg: 7}
        circles: {name: Paris, lat_deg: 49, lon_deg: 2, radius_km: 30}
    """
    assert [target.name for target in load(tmp_path, text).targets] == ["Home", "Bern", "Paris"]
    assert "209" in refusal(tmp_path, text, target=("Wrong",)).cause


def test_nameless_targets_are_named_by_file_or_place(tmp_path):
    (tmp_path / "net.csv").write_text("lat,lon\n1,2\n3,4\n")
    text = """
        stations: [net.csv, {lat_deg: 40.43, lon_deg: -4.25}, {locator: JN58td}, {locator: JN58td}]
        circles: {ra_deg: 83.8, dec_deg: -5.4, radius_deg: 1}
        polygons: {lat_lon_deg: [[-1, 2], [3, 4], [5, 2]]}
    """
    assert [target.name for target in load(tmp_path, text).targets] == [
        *("net 1", "net 2", "40.43N 4.25W", "JN58td", "JN58td (2)", "RA 83.8 Dec -5.4", "1S 2E")
    ]


def test_a_name_repeated_in_a_file_is_numbered_and_selects_them_all(tmp_path):
    (tmp_path / "net.csv").write_text("name,lat,lon\nA,1,1\nA,2,2\nA (2),3,3\nB,4,4\n")
    notices = []
    request = load(tmp_path, "stations: net.csv\ntargets: A", notices)
    assert [(site.name, site.lat_deg) for site in request.targets] == [("A", 1), ("A (3)", 2)]
    assert [notice.code for notice in notices] == ["repeated_name"]
    load(tmp_path, "stations: net.csv\ntargets: B", quiet := [])
    assert not quiet


def pairs(request):
    names = [satellite.name for satellite in request.satellites]
    return [(names[near], names[link.to]) for link in request.targets for near in link.sources]


def test_the_far_end_of_a_link_need_not_be_selected(tmp_path):
    request = load(tmp_path, 'satellites: ISS\nlinks: {from: "*", to: "TDRS *", max_range_km: 9e4}')
    assert pairs(request) == [("ISS (ZARYA)", "TDRS 5"), ("ISS (ZARYA)", "TDRS 6")]
    assert [satellite.selected for satellite in request.satellites] == [True, False, False]
    assert [(link.name, link.max_range_km) for link in request.targets][1] == ("TDRS 6", 90000)


def test_a_link_stands_beside_the_configs_selection_but_not_the_flags(tmp_path):
    text = 'satellites: NOAA 19\nlinks: {from: ISS, to: "TDRS *"}'
    assert pairs(load(tmp_path, text, target=("tdrs 6",))) == [("ISS (ZARYA)", "TDRS 6")]
    assert "no link is left" in refusal(tmp_path, text, sat=("NOAA 19",)).cause


@pytest.mark.parametrize("seed", range(10))
def test_each_pair_of_satellites_is_linked_exactly_once(tmp_path, seed):
    rng, numbers = random.Random(seed), list(CATALOGUE)[:6]
    links = [{end: rng.sample(numbers, 3) for end in ("from", "to")} for _ in range(3)]
    request = load(tmp_path, f"links: {json.dumps(links)}")
    found = [(numbers[near], numbers[link.to]) for link in request.targets for near in link.sources]
    asked = {p for link in links for p in itertools.product(*link.values()) if p[0] != p[1]}
    assert set(found) <= asked
    assert sorted(map(sorted, found)) == sorted(map(sorted, set(map(frozenset, asked))))


def test_carriers_and_priorities_follow_the_narrowest_pattern_and_the_selection(tmp_path):
    text = """
        satellites: [ISS, "NOAA *"]
        defaults:
          downlink_hz: {NOAA 19: 137.1 MHz, "*": 2.2e9, "NOAA *": 137.62e6, TDRS 5: 13e9}
        schedule: {priorities: {"NOAA *": 2, TDRS 5: 9}}
    """
    request = load(tmp_path, text, uplink_hz=("ISS=145.99e6",))
    assert request.targets[0].downlink_hz == pytest.approx({0: 2.2e9, 1: 137.62e6, 2: 137.1e6})
    assert request.targets[0].uplink_hz == {0: 145.99e6}
    assert request.schedule.priorities == {1: 2, 2: 2}
