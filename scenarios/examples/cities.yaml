# Twelve satellites photograph the world's large cities in daylight, within their slews and batteries.
#
# The constellation is invented: three near-polar planes of four, 600 km up. In twelve hours not every city has a pass
# with the Sun high enough. Times are seconds from `start`, and angles are degrees.
# Try: covey plan cities --engine sim --out plan.json, then covey explain plan.json
name: cities
start: 2026-06-01T04:00:00Z
until: 43200
time_step: 1

agents:
  - id: eye
    walker: {inclination: 97.8, satellites: 12, planes: 3, phasing: 1, altitude_km: 600, node: 45}
    sensors: [camera]
    off_nadir: 35
    slew: {rate: 1, acceleration: 0.25, settle: 3}
    battery: {capacity: 60, initial: 40, idle: 15, imaging: 300, slewing: 120, charging: 32}

targets:
  file: cities.csv  # `covey examples cities.csv` prints it
  defaults: {sensors: [camera], duration: 40, sun: 20}
