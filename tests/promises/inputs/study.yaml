format: 1
title: A stored study
generate:
  area: [20, 10]
  agents: [{count: 1, sensors: [IR]}, {count: 1, sensors: [MW], speed: [1, 2]}]
  tasks: [{count: 3, sensors: [IR, MW], score: [40, 80], window: 100}]
  every_agent: {travel_cost: 0.5}
  every_task: {cost: 1}
factors:
  t_corr: [0, 5]
fixed: {effort: 0.05}
fly: false
replicates: 2
quick: {replicates: 1}
seed: 3
measures: [utility]
compare: all
optimum_seconds: 1
