format: 1
name: generated
agents:
  - {id: a1, position: [30.8865, 28.4216], sensors: [IR], travel_cost: 0.5, merge_cost: 2.0, split_cost: 1.0, resources: 100.0}
  - {id: a2, position: [24.1025, 6.47955], sensors: [MW], travel_cost: 0.5, merge_cost: 2.0, split_cost: 1.0, resources: 100.0}
tasks:
  - {id: t1, position: [3.43822, 37.527], sensors: [IR, MW], score: 41.9714, cost: 1.0, t_corr: 2.0}
  - {id: t2, position: [25.8022, 34.0874], sensors: [IR], score: 92.0829, cost: 1.0, t_corr: 2.0}
  - {id: t3, position: [7.3302, 7.35534], sensors: [MW], score: 72.315, cost: 1.0, t_corr: 2.0}
