# Six agents in a ring fly a mission through a new task, a sensor failure and a bus failure.
# `docker compose up` flies it in containers. Without Docker, try: covey run demo
name: demo

x-vehicle: &vehicle {speed: 1, horizon: 4, travel_cost: 0.5, merge_cost: 1, split_cost: 1}
x-task: &task {cost: 1, duration: 1, t_corr: 2, decay: 0.005}

agents:
  - {<<: *vehicle, id: avocet, position: [0, 10], sensors: [IR]}
  - {<<: *vehicle, id: bittern, position: [12, 0], sensors: [MW]}
  - {<<: *vehicle, id: curlew, position: [32, 0], sensors: [IR, VIS]}
  - {<<: *vehicle, id: dunlin, position: [44, 10], sensors: [MW]}
  - {<<: *vehicle, id: egret, position: [32, 24], sensors: [IR]}
  - {<<: *vehicle, id: fulmar, position: [12, 24], sensors: [VIS]}

tasks:
  - {<<: *task, id: marsh, position: [7, 7], sensors: [IR, MW], score: 140}
  - {<<: *task, id: quarry, position: [38, 16], sensors: [IR, MW], score: 140}
  - {<<: *task, id: orchard, position: [8, 19], sensors: [VIS], score: 60}
  - {<<: *task, id: pier, position: [28, 5], sensors: [VIS], score: 60}
  - {<<: *task, id: harbour, position: [34, 6], sensors: [VIS], score: 80, t_start: 38}
  - {<<: *task, id: dam, position: [42, 22], sensors: [MW], score: 90, t_start: 52}
  - {<<: *task, id: ridge, position: [24, 22], sensors: [IR], score: 60, t_start: 44}

# Diameter 3. Without any one agent it is a line, and still connected.
network: {topology: ring}

events:
  - at: 14
    kind: task
    task: {<<: *task, id: wildfire, position: [20, 13], sensors: [IR, MW, VIS], score: 360, t_start: 14}
  - {at: 24, kind: sensor_failure, agent: curlew, sensor: VIS}
  - {at: 40, kind: bus_failure, agent: dunlin}

settings: {time_scale: 3}
