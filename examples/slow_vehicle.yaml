# Two drones are to image a bridge together. The scout promises a speed of 1; slow_vehicle.py gives it 0.6.
name: slow-vehicle
agents:
  - {id: scout, position: [0, 0], sensors: [IR], travel_cost: 0.1}
  - {id: mapper, position: [30, 0], sensors: [VIS], travel_cost: 0.1}
tasks:
  - {id: bridge, position: [15, 0], sensors: [IR, VIS], score: 100, t_corr: 1, partial: [0]}
  - {id: pylon, position: [15, 4], sensors: [IR], score: 20, decay: 0.01}
