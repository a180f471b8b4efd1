# Six drones map a wildfire from a spreadsheet of real coordinates, while things go wrong.
#
# An invented fire burns in the hills of central Portugal. Two crews each launch three drones, which must be back
# within 15 minutes. Hot spots need a thermal camera, roads and houses an ordinary one, and the fire front both at once.
# Try: covey run wildfire --out mission.json
name: wildfire

x-drone: &drone {speed: 18, travel_cost: 0.004, merge_cost: 1, return_by: 900}
x-valley: &valley {<<: *drone, position: &bridge {lat: 40.0420, lon: -7.9620}, home: *bridge}
x-ridge: &ridge {<<: *drone, position: &lookout {lat: 40.0710, lon: -7.9080}, home: *lookout}

agents:
  - {<<: *valley, id: kite, sensors: [thermal]}
  - {<<: *valley, id: lark, sensors: [camera]}
  - {<<: *valley, id: owl, sensors: [thermal, gas]}
  - {<<: *ridge, id: swift, sensors: [thermal]}
  - {<<: *ridge, id: tern, sensors: [camera]}
  - {<<: *ridge, id: wren, sensors: [camera, gas]}

targets:
  file: wildfire.csv  # `covey examples wildfire.csv` prints it
  columns: {id: Site, score: Priority}
  defaults: {sensors: [thermal], duration: 30, t_corr: 20, decay: 0.0008}

network: {topology: ring, loss: 0.1}

events:
  # The wind carries embers over the ridge road.
  - at: 120
    kind: task
    task:
      {id: spot fire, position: {lat: 40.0675, lon: -7.9330}, sensors: [thermal, camera], score: 300,
       t_start: 120, duration: 30, t_corr: 20, decay: 0.002}
  # A ground crew reaches the sawmill first.
  - {at: 150, kind: cancel, task: sawmill}
  # Heat blinds one drone, and another comes down in the smoke.
  - {at: 210, kind: sensor_failure, agent: owl, sensor: thermal}
  - {at: 300, kind: bus_failure, agent: tern}

settings: {time_scale: 25}
