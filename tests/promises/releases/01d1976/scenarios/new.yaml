# A covey scenario. Check it with `covey check FILE`, and run it with `covey plan FILE` or `covey run FILE`.
# To try a line that starts with "#" and a key, remove the "#".

x-drone: &drone       # what the agents below have in common
  speed: 15           # m/s among real places; on a plain [x, y] plane the units are yours
  travel_cost: 0.002  # per metre
  #horizon: 10        # the most tasks in one plan
  #resources: 100     # the most that one agent may spend
  #return_by: 1800    # seconds
  #home: {lat: 46.500, lon: 8.100}

agents:
  - {<<: *drone, id: d1, position: {lat: 46.500, lon: 8.100}, sensors: [VIS]}
  - {<<: *drone, id: d2, position: {lat: 46.500, lon: 8.101}, sensors: [IR]}
  - {<<: *drone, id: d3, position: {lat: 46.510, lon: 8.140}, sensors: [VIS, IR]}

tasks:
  - {id: bridge, position: {lat: 46.506, lon: 8.108}, sensors: [VIS], score: 40}
  - {id: ridge, position: {lat: 46.517, lon: 8.131}, sensors: [IR], score: 60, t_end: 600}
  - id: dam
    position: {lat: 46.495, lon: 8.112}
    sensors: [VIS, IR]  # one agent with both, or two together
    score: 100
    duration: 20        # seconds on the spot
    t_corr: 10          # its images must start within this of each other
    #partial: 0         # all or nothing; by default one sensor of two earns a third
    #decay: 0.001       # the score falls by exp(-decay * delay)
    #radius: 150        # it may be imaged from this far away

# How to read a spreadsheet or a GeoJSON file: `covey plan FILE --tasks places.csv` replaces the tasks above.
targets:
  #columns: {score: priority, id: site}  # headings that are not covey's own
  defaults: {sensors: [VIS], score: 50}  # for what the file lacks

network:
  topology: full  # or line, ring, star, grid, random; or give `edges` or a radio `range`
  #loss: 0.2

# Only `covey run` follows events.
#events:
#  - {at: 30, kind: sensor_failure, agent: d3, sensor: IR}
#  - {at: 60, kind: task, task: {id: smoke, position: {lat: 46.503, lon: 8.120}, sensors: [IR], score: 80}}

settings:
  time_scale: 10  # `covey run` flies this many seconds of the mission in each real one
