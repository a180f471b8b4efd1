# Fires need an infrared and a visible image within five minutes, from satellites that carry one camera each.
#
# The constellation and the fires are invented. Each infrared satellite has a visible one in the plane beside it. One
# image alone earns a third of the score. Crosslinks reach 5,000 km, so news of a fire spreads from contact to contact.
# Try: covey plan fires --engine sim, or covey run fires --engine sim --out mission.json
name: fires
start: 2026-08-10T07:00:00Z
until: 21600
time_step: 1

x-platform: &platform {off_nadir: 45, slew: {rate: 1.5, acceleration: 0.4, settle: 2}}
x-pattern: &pattern {inclination: 53, satellites: 18, planes: 2, phasing: 1, altitude_km: 700}
x-fire: &fire {sensors: [infrared, visible], duration: 15, t_corr: 300, sun: 5, decay: 0.00003}

agents:
  - {<<: *platform, id: heat, sensors: [infrared], walker: *pattern}
  - {<<: *platform, id: eye, sensors: [visible], walker: {<<: *pattern, node: 6}}

tasks:
  - {<<: *fire, id: Algarve, position: {lat: 37.3, lon: -8.5}, score: 80}
  - {<<: *fire, id: Galicia, position: {lat: 42.3, lon: -7.4}, score: 60}
  - {<<: *fire, id: Provence, position: {lat: 43.4, lon: 6.3}, score: 70}
  - {<<: *fire, id: Kabylia, position: {lat: 36.6, lon: 4.3}, score: 90}
  - {<<: *fire, id: Sicily, position: {lat: 37.9, lon: 14.0}, score: 50}
  - {<<: *fire, id: Attica, position: {lat: 38.2, lon: 23.8}, score: 100}
  - {<<: *fire, id: Euboea, position: {lat: 38.8, lon: 23.3}, score: 60}
  - {<<: *fire, id: Antalya, position: {lat: 36.9, lon: 31.5}, score: 80}
  - {<<: *fire, id: Okavango, position: {lat: -19.2, lon: 22.8}, score: 30}
  - {<<: *fire, id: Katanga, position: {lat: -10.4, lon: 26.2}, score: 40}
  # Tip and cue: a second look, half an hour to three hours after the first pair of images.
  - {<<: *fire, id: Attica again, position: {lat: 38.2, lon: 23.8}, score: 40, sensors: [infrared],
     after: [{task: Attica, min: 1800, max: 10800}]}

network: {range: 5000000}

events:
  # A ground station tells the one satellite that it can see.
  - at: 3600
    kind: task
    heard_by: [eye-1-1]
    task: {<<: *fire, id: Sardinia, position: {lat: 40.1, lon: 8.6}, score: 120, t_start: 3600}
  - {at: 9000, kind: sensor_failure, agent: heat-2-1, sensor: infrared}

settings: {time_scale: 600}
