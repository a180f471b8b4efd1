# The worked example of Gallud and Selva (2018), Appendix B: two agents meet for one task.
name: toy
agents:
  - {id: a1, position: [0, 0], sensors: [IR], horizon: 2, travel_cost: 1, merge_cost: 2, split_cost: 1}
  - {id: a2, position: [4, 0], sensors: [MW], horizon: 2, travel_cost: 1, merge_cost: 2, split_cost: 1}
tasks:
  - {id: A, position: [0, 3], sensors: [IR, MW], score: 100, cost: 2, t_corr: 1}
  - {id: B, position: [4, 3], sensors: [MW], score: 30, cost: 2}
