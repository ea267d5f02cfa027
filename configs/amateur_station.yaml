# Good passes over a back garden, in local time.
#   aosl predict configs/amateur_station.yaml
#   aosl predict configs/amateur_station.yaml -o passes.ics
#   aosl track configs/amateur_station.yaml --step 10s --unwrap-azimuth
#   aosl run configs/amateur_station.yaml --rehearse 100
# For the real sky, write `orbits: [celestrak:amateur]`, and remove the lines that are about the
# samples: `start`, `satellites`, `transmitters` and `transmitter`. Then put in your own site and
# mask. docs/guides/unattended-station.md shows how to get real frequencies.
start: 2026-03-01T00:00
duration: 24h
timezone: Europe/Berlin

orbits: [../sample_data/fleet.tle]
satellites: [DEMO-LAB, DEMO-HAM-*]
transmitters: ../sample_data/transmitters.json

stations:
  - name: Home
    locator: JN58td
    alt_m: 520
    mask: ../sample_data/hills.csv
    min_peak_elevation_deg: 25   # Horizon-to-horizon times, of the high passes only.
    transmitter: {DEMO-LAB: "*pictures*", DEMO-HAM-2: "*transponder*"}
    radio: {follow_dial: true}
    rotator: {min_azimuth_deg: 0, max_azimuth_deg: 450, max_elevation_deg: 180, park_deg: [0, 0]}

output: {reminder: 10m}
