# Three copters inspect a farm. docs/drones.md flies them. The field is where PX4's simulator starts.
name: farm
x-copter: &copter {speed: 8, travel_cost: 0.01, return_by: 600}
agents:
  - {<<: *copter, id: kite, sensors: [thermal], altitude: 20, position: &a {lat: 47.39774, lon: 8.54559}, home: *a}
  - {<<: *copter, id: lark, sensors: [camera], altitude: 25, position: &b {lat: 47.39774, lon: 8.54569}, home: *b}
  - {<<: *copter, id: wren, sensors: [thermal], altitude: 30, position: &c {lat: 47.39774, lon: 8.54579}, home: *c}
targets:
  file: drones.csv
  defaults: {duration: 5, t_corr: 10}
settings: {time_scale: 1}
