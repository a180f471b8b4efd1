# Nine agents with one sensor each share 30 tasks, 18 of which need a coalition.
# Three bases each launch an infrared, a microwave and a visible-light vehicle. Try: covey plan survey
name: survey

x-vehicle: &vehicle {speed: 2, horizon: 7, travel_cost: 0.5, merge_cost: 2, split_cost: 1}
x-task: &task {cost: 2, duration: 1, t_corr: 2, decay: 0.004}

agents:
  - {<<: *vehicle, id: west-ir, position: [5, 8], sensors: [IR]}
  - {<<: *vehicle, id: west-mw, position: [8, 11], sensors: [MW]}
  - {<<: *vehicle, id: west-vis, position: [11, 8], sensors: [VIS]}
  - {<<: *vehicle, id: east-ir, position: [89, 10], sensors: [IR]}
  - {<<: *vehicle, id: east-mw, position: [92, 13], sensors: [MW]}
  - {<<: *vehicle, id: east-vis, position: [95, 10], sensors: [VIS]}
  - {<<: *vehicle, id: north-ir, position: [47, 60], sensors: [IR]}
  - {<<: *vehicle, id: north-mw, position: [50, 63], sensors: [MW]}
  - {<<: *vehicle, id: north-vis, position: [53, 60], sensors: [VIS]}

tasks:
  - {<<: *task, id: t1, position: [3, 21], sensors: [MW], score: 70}
  - {<<: *task, id: t2, position: [4, 57], sensors: [IR, MW], score: 130}
  - {<<: *task, id: t3, position: [8, 42], sensors: [VIS], score: 80}
  - {<<: *task, id: t4, position: [13, 33], sensors: [MW, VIS], score: 120}
  - {<<: *task, id: t5, position: [14, 17], sensors: [IR, VIS], score: 150}
  - {<<: *task, id: t6, position: [16, 58], sensors: [IR, MW], score: 130}
  - {<<: *task, id: t7, position: [23, 43], sensors: [IR, MW, VIS], score: 310}
  - {<<: *task, id: t8, position: [25, 22], sensors: [IR, MW], score: 190}
  - {<<: *task, id: t9, position: [26, 10], sensors: [MW], score: 70}
  - {<<: *task, id: t10, position: [26, 55], sensors: [IR, MW, VIS], score: 240}
  - {<<: *task, id: t11, position: [27, 32], sensors: [IR, MW], score: 170}
  - {<<: *task, id: t12, position: [33, 42], sensors: [IR, MW, VIS], score: 280}
  - {<<: *task, id: t13, position: [35, 24], sensors: [MW, VIS], score: 140}
  - {<<: *task, id: t14, position: [39, 5], sensors: [IR, VIS], score: 150}
  - {<<: *task, id: t15, position: [40, 35], sensors: [IR, MW, VIS], score: 320}
  - {<<: *task, id: t16, position: [46, 26], sensors: [MW, VIS], score: 140}
  - {<<: *task, id: t17, position: [51, 49], sensors: [VIS], score: 70}
  - {<<: *task, id: t18, position: [55, 39], sensors: [MW], score: 80}
  - {<<: *task, id: t19, position: [56, 17], sensors: [VIS], score: 80}
  - {<<: *task, id: t20, position: [60, 59], sensors: [IR, VIS], score: 150}
  - {<<: *task, id: t21, position: [62, 32], sensors: [MW], score: 70}
  - {<<: *task, id: t22, position: [68, 20], sensors: [IR], score: 80}
  - {<<: *task, id: t23, position: [70, 8], sensors: [IR], score: 70}
  - {<<: *task, id: t24, position: [74, 58], sensors: [IR], score: 60}
  - {<<: *task, id: t25, position: [78, 16], sensors: [IR, MW, VIS], score: 340}
  - {<<: *task, id: t26, position: [79, 27], sensors: [IR, VIS], score: 180}
  - {<<: *task, id: t27, position: [83, 43], sensors: [VIS], score: 60}
  - {<<: *task, id: t28, position: [89, 21], sensors: [MW, VIS], score: 150}
  - {<<: *task, id: t29, position: [91, 37], sensors: [IR], score: 80}
  - {<<: *task, id: t30, position: [96, 53], sensors: [IR, MW, VIS], score: 270}
