# Gallud and Selva (2018), section 2.6. The scores and t_corr are ours: the paper gives none.
format: 1
title: The fleet's plan against the central optimum
generate:
  agents: [{count: 2, sensors: [IR]}, {count: 2, sensors: [MW]}]
  tasks:
    - {count: 3, sensors: [IR, MW], score: [60, 100]}
    - {count: 4, sensors: [IR], score: [30, 50]}
    - {count: 4, sensors: [MW], score: [30, 50]}
  every_agent: {horizon: 5, resources: 100, travel_cost: 0.2, merge_cost: 0.3, split_cost: 0.15}
  every_task: {cost: 0.3, t_corr: 2}
  settings: {w_solo: 7}
factors:
  method: [ccbba, polish, optimum]
replicates: 22
measures: [utility_share, of_optimum]
compare: all
quick: {replicates: 3}
