# Share ten stations among a fleet, with the imagers first.
#   aosl schedule configs/station_network.yaml --explain
#   aosl schedule configs/station_network.yaml -o plan.html
#   aosl summary configs/station_network.yaml
start: 2026-03-01T00:00:00Z
duration: 6h

orbits: [../sample_data/fleet.tle]
satellites: [DEMO-LAB, DEMO-CAM-*, DEMO-HAM-*]

defaults: {min_elevation_deg: 5, min_duration_s: 180}
stations:
  - {file: ../sample_data/network.csv}

schedule:
  maximize: duration
  turnaround_s: 120
  priorities: {DEMO-CAM-*: 3}
