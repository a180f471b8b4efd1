# Three drones inspect a power line after a storm: no-fly zones, battery swaps, and close looks after wide ones.
#
# An invented line crosses farmland in Jutland, between an airstrip and a village that must not be overflown. A charge
# lasts 12 minutes, and a swap at the van takes 3.
# Try: covey plan storm --out plan.json && covey report plan.json --out storm.html
name: storm

x-drone: &drone
  position: &van {lat: 56.3000, lon: 9.1000}
  home: *van
  speed: 14
  travel_cost: 0.002
  endurance: 720
  turnaround: 180
  return_by: 3600

agents:
  - {<<: *drone, id: scout, sensors: [wide]}
  - {<<: *drone, id: hawk, sensors: [zoom]}
  - {<<: *drone, id: ember, sensors: [thermal, wide]}

zones:
  - id: airstrip
    polygon:
      - {lat: 56.3040, lon: 9.1080}
      - {lat: 56.3025, lon: 9.1110}
      - {lat: 56.3090, lon: 9.1290}
      - {lat: 56.3108, lon: 9.1262}
  - {id: village, position: {lat: 56.3050, lon: 9.0830}, radius: 450}

tasks:
  # A wide look at each span finds the damage. The close look needs two minutes for somebody to mark it.
  - {id: west span, position: {lat: 56.3110, lon: 9.0660}, sensors: [wide], score: 40, duration: 150, decay: 0.0003}
  - {id: mid span, position: {lat: 56.3140, lon: 9.0990}, sensors: [wide], score: 40, duration: 150, decay: 0.0003}
  - {id: east span, position: {lat: 56.3160, lon: 9.1330}, sensors: [wide], score: 40, duration: 150, decay: 0.0003}
  - {id: pylon 12, position: {lat: 56.3118, lon: 9.0720}, sensors: [zoom], score: 90, duration: 180, decay: 0.0003,
     after: [{task: west span, min: 120}]}
  - {id: pylon 19, position: {lat: 56.3143, lon: 9.1050}, sensors: [zoom], score: 90, duration: 180, decay: 0.0003,
     after: [{task: mid span, min: 120}]}
  - {id: pylon 25, position: {lat: 56.3162, lon: 9.1380}, sensors: [zoom], score: 90, duration: 180, decay: 0.0003,
     after: [{task: east span, min: 120}]}

  # The transformer is switched on for two trials. A hot joint shows only in a thermal and a zoom image together.
  - {id: transformer, position: {lat: 56.2930, lon: 9.1280}, sensors: [thermal, zoom], score: 200, duration: 90,
     t_corr: 10, partial: 0, windows: [[900, 1020], [2400, 2520]]}

  # Repair crews need one open road, and either will do.
  - {id: ford, position: {lat: 56.2900, lon: 9.0750}, sensors: [wide], score: 60, duration: 60, group: access road}
  - {id: bridge, position: {lat: 56.2915, lon: 9.1190}, sensors: [wide], score: 60, duration: 60, group: access road}

settings: {time_scale: 100}
