# Two constellations that exist only on paper: one for navigation, and one for telephones.
# docs/guides/designing-a-constellation.md asks how well each covers the Earth.
start: 2026-03-01T00:00:00Z
duration: 1d

orbits:
  # 24 satellites in 3 planes, like Galileo.
  - {name: Nav, epoch: 2026-03-01T00:00Z, altitude_km: 23222, i_deg: 56, walker: 24/3/1}
  # 66 satellites in 6 near-polar planes, like Iridium.
  - {name: Phone, epoch: 2026-03-01T00:00Z, altitude_km: 780, i_deg: 86.4, walker: 66/6/2 star}

stations:
  - {name: Madrid, lat_deg: 40.43, lon_deg: -4.25}
