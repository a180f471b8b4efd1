# A covey scenario. Check it with `covey check FILE`, and run it with `covey plan FILE` or `covey run FILE`.
# To try a line that starts with "#" and a key, remove the "#".

x-drone: &drone       # what the agents below have in common
  speed: 15 m/s       # or 54 km/h; a plain number is metres and seconds among real places
  travel_cost: 0.002  # per metre
  #horizon: 10        # the most tasks in one plan
  #resources: 100     # the most that one agent may spend
  #return_by: 30 min
  #endurance: 20 min  # away from home on one charge
  #home: {lat: 46.500, lon: 8.100}

agents:
  - {<<: *drone, id: d1, position: {lat: 46.500, lon: 8.100}, sensors: [VIS]}
  - {<<: *drone, id: d2, position: {lat: 46.500, lon: 8.101}, sensors: [IR]}
  - {<<: *drone, id: d3, position: {lat: 46.510, lon: 8.140}, sensors: [VIS, IR]}

tasks:
  - {id: bridge, position: {lat: 46.506, lon: 8.108}, sensors: [VIS], score: 40}
  - {id: ridge, position: {lat: 46.517, lon: 8.131}, sensors: [IR], score: 60, t_end: 10 min}
  - id: dam
    position: {lat: 46.495, lon: 8.112}
    sensors: [VIS, IR]  # one agent with both, or two together
    score: 100
    duration: 20        # seconds on the spot
    t_corr: 10          # its images must start within this of each other
    #partial: 0         # all or nothing; by default one sensor of two earns a third
    #decay: 0.001       # the score falls by exp(-decay * delay)
    #radius: 150        # it may be imaged from this far away

# Areas to keep out of: circles, polygons, or the name of a KML, GeoJSON or .plan file. They need covey[zones].
#zones: [{id: mast, position: {lat: 46.503, lon: 8.104}, radius: 100 m}]

# With the date and time of zero, times may be written as on a clock: t_end: "09:30".
#start: 2026-06-01 09:00 Europe/Zurich

# How to read a CSV, Excel, KML, GPX or GeoJSON file: `covey plan FILE --tasks places.kml` replaces the tasks above.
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
