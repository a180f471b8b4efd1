# Every key of a scenario, none at its default. Those that exclude these are in places.yaml and random-graph.json.
format: 1
name: every key
minimal: false
x-costs: &costs {travel_cost: 0.25, merge_cost: 0.5, split_cost: 0.125}
agents:
  - {<<: *costs, id: a1, position: [0, 0], sensors: [IR, VIS], speed: 1.5, horizon: 4, resources: 90, home: [1, 1], return_by: 400}
  - {<<: *costs, id: a2, position: [8, 0], sensors: [MW], resources: inf}
  - {<<: *costs, id: Röver 3, position: [4, 8], sensors: IR+MW, speed: 0.75}
tasks:
  - {id: A, position: [2, 4], sensors: [IR, MW], score: 100, cost: 1, t_start: 2, t_end: 90, duration: 1, t_corr: 2, decay: 0.01, partial: [0.25]}
  - {id: B, position: [9, 6], sensors: [MW], score: 40, radius: 1.5, gamma: 3}
  - {id: 007, position: [-6, 9], sensors: [IR], score: 35, radius: 1}
  - {id: D, position: [30, 30], sensors: [VIS], score: 30, t_start: 60}
network:
  edges: [[a1, a2], [a2, Röver 3], [a1, Röver 3]]
  loss: 0.05
  burst: 1.5
  fade: 900
  delay: 0.01
  jitter: 0.005
  repeat: 0.02
  bandwidth: 1e6
  faults:
    - {start: 0.1, end: 0.3, groups: [[a1], [a2]]}
    - {start: 0.5, end: 1, link: [a1, a2], one_way: true, loss: 0.5, burst: 2, fade: 500, delay: 0.02, jitter: 0.01, repeat: 0.1, bandwidth: 500000}
  addresses: {a1: "127.0.0.1:27411", a2: "127.0.0.1:27412", Röver 3: "127.0.0.1:27413"}
  coordinator: "127.0.0.1:27410"
events:
  - {at: 3, kind: cancel, task: D}
  - {at: 9, kind: sensor_failure, agent: a1, sensor: VIS}
  - {at: 12, kind: bus_failure, agent: a2}
  - {at: 20, kind: partition, groups: [[a1], [Röver 3]]}
  - {at: 26, kind: heal}
  - {at: 34, kind: restart, agent: a2}
  - {at: 40, kind: task, task: {id: E, position: [5, 5], sensors: [IR, MW], score: 80, t_corr: 3}}
failures: {sensor: 50000, bus: 90000}
settings: {method: ccbba, effort: 0.1, deadline: 20, w_solo: 2, seed: 7, time_scale: 5, grace: 15, timeout: 120}
