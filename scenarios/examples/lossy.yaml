# Six agents in a ring agree although links lose, delay and repeat messages, and the ring is cut in two.
# Try: covey plan lossy
name: lossy

x-vehicle: &vehicle {horizon: 4, travel_cost: 1}

agents:
  - {<<: *vehicle, id: a1, position: [0, 10], sensors: [IR]}
  - {<<: *vehicle, id: a2, position: [10, 0], sensors: [MW]}
  - {<<: *vehicle, id: a3, position: [30, 0], sensors: [IR]}
  - {<<: *vehicle, id: a4, position: [40, 10], sensors: [MW]}
  - {<<: *vehicle, id: a5, position: [30, 20], sensors: [IR]}
  - {<<: *vehicle, id: a6, position: [10, 20], sensors: [MW]}

tasks:
  - {id: t1, position: [6, 6], sensors: [IR, MW], score: 120, t_corr: 2, decay: 0.01}
  - {id: t2, position: [20, 10], sensors: [IR, MW], score: 150, t_corr: 2, decay: 0.01}
  - {id: t3, position: [35, 14], sensors: [IR, MW], score: 110, t_corr: 2, decay: 0.01}
  - {id: t4, position: [21, 19], sensors: [IR, MW], score: 90, t_corr: 2, decay: 0.01}
  - {id: t5, position: [3, 17], sensors: [IR], score: 40}
  - {id: t6, position: [26, 4], sensors: [IR], score: 50}
  - {id: t7, position: [16, 2], sensors: [MW], score: 45}
  - {id: t8, position: [37, 3], sensors: [MW], score: 35}
  - {id: t9, position: [13, 13], sensors: [MW], score: 30}
  - {id: t10, position: [29, 11], sensors: [IR], score: 30}

network:
  topology: ring
  loss: 0.3     # of all messages, on every link
  burst: 3      # three in a row, on average
  delay: 0.02   # seconds
  jitter: 0.05  # enough to change their order
  repeat: 0.05
  faults:       # in seconds too
    - {start: 0, end: 2, groups: [[a1, a2, a3], [a4, a5, a6]]}
    - {start: 2, end: 4, link: [a1, a2], one_way: true, loss: 1}
    - {link: [a4, a5], delay: 0.2}
