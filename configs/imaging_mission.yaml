# When can four imagers see each area in daylight, and when can they send the pictures down?
#   aosl predict configs/imaging_mission.yaml
#   aosl summary configs/imaging_mission.yaml --duration 7d
start: 2026-03-01T06:00:00Z
duration: 18h

orbits: [../sample_data/fleet.tle]
satellites: [DEMO-CAM-*]

polygons:
  - {file: ../sample_data/survey_areas.geojson, swath_km: 300, min_sun_elevation_deg: 20}
stations:
  - {name: Downlink, lat_deg: 48.14, lon_deg: 11.58, alt_m: 520, min_elevation_deg: 20}
