# The fleet of the keys, the compose file and program.py.
agents:
  - {id: a1, position: [0, 0], sensors: [IR], travel_cost: 1}
  - {id: Rover 2, position: [4, 0], sensors: [MW], travel_cost: 1}
tasks:
  - {id: A, position: [0, 3], sensors: [IR, MW], score: 100, t_corr: 10, partial: 0}
  - {id: B, position: [4, 3], sensors: [MW], score: 30}
settings: {effort: 0.05, time_scale: 10}
