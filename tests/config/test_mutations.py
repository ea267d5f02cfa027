"""A damaged config loads or is refused. It never crashes."""

from aosl.config.load import load_request
from aosl.config.overrides import Overrides
from aosl.errors import InputError
from tests.config.helpers import ISS, mutants, write_catalogue

SEED, COUNT = 1, 300
CONFIG = f"""
start: 2022-01-22T00:00:00Z
duration: 1d12h
timezone: UTC
ellipsoid: {{radius_km: 6378.1366, flattening: 1/298.3}}
iers_file: finals
orbits:
  - sats.tle
  - {{tle: ["{ISS[0]}", "{ISS[1]}"], name: Station}}
  - {{name: Concept, epoch: 2026-01-01T00:00:00Z, a_km: 700, e: 0, i_deg: 45, center: vesta}}
  - {{body: moon}}
satellites: [25544, "NOAA *", 98030A]
targets: ["*", 7]
defaults: {{min_elevation_deg: 5, downlink_hz: {{25544: 1e9}}, min_duration_s: 2m}}
stations:
  - &home {{name: Home, id: 7, locator: JN58td, mask: [[0, 5], [90, 2]], antennas: 2}}
  - {{<<: *home, name: Wet, refraction: radio, temperature_c: 30, obstructed_by: [moon]}}
  - {{xyz_km: [0, 0, 224], body: vesta}}
circles:
  - {{lat_deg: 48.86, lon_deg: 2.35, alt_m: 35, radius_km: 300, swath_km: 10}}
  - {{ra_deg: 83.8, dec_deg: -5.4, radius_deg: 10, frame: M50}}
polygons:
  - {{ra_dec_deg: [[10, 0], [40, 0], [25, 30]], sunlit: true}}
volumes:
  - {{name: Range, lat_lon_deg: [[25, -85], [25, -75], [33, -80]], floor_km: 2, ceiling_km: 6}}
links:
  - {{from: 25544, to: "TDRS *", grazing_altitude_km: 100}}
schedule: {{maximize: duration, turnaround_s: 60, priorities: {{"NOAA *": 2}}}}
bodies:
  - {{name: vesta, radii_km: [286, 279, 223], pole_ra_deg: 309.03, pole_dec_deg: 42.24,
     prime_meridian_deg: 285.39, spin_deg_day: 1617.33, gm_km3_s2: 17.29}}
output: {{format: csv, file: passes.csv, columns: [aos], reminder: 10m}}
""".encode()


def test_damaged_configs_load_or_are_refused(tmp_path):
    write_catalogue(tmp_path)
    path = tmp_path / "run.yaml"
    path.write_bytes(CONFIG)
    assert len(load_request(path, Overrides(), [])[0].targets) == 9
    refused = 0
    for data in mutants(CONFIG, SEED, COUNT):
        path.write_bytes(data)
        try:
            load_request(path, Overrides(), [])
        except InputError:
            refused += 1
    assert 0 < refused < COUNT
