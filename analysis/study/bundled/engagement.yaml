# Gallud and Selva (2018), section 3.3, which uses one scenario. The merge costs and t_corr are ours.
format: 1
title: Coalitions against the cost of merging
generate:
  agents: [{count: 2, sensors: [IR]}, {count: 2, sensors: [MW]}, {count: 2, sensors: [VIS]}]
  tasks:
    - {count: 9, sensors: [IR, MW, VIS]}
    - {count: 3, sensors: [IR, MW]}
    - {count: 3, sensors: [IR, VIS]}
    - {count: 3, sensors: [MW, VIS]}
    - {count: 4, sensors: [IR]}
    - {count: 4, sensors: [VIS]}
    - {count: 4, sensors: [MW]}
  every_agent: {horizon: 5, resources: 233, travel_cost: 1.33}
  every_task: {score: [600, 1500], cost: 2.67, t_corr: 2}
  total_score: 30000
  settings: {w_solo: 7, time_scale: 200} # nothing decays, and a fast clock spares heartbeats
fly: true
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  merge_cost: [0, 10, 50, 250]
  method: [ccbba, polish]
replicates: 20
measures: [score_share, done_1, done_2, done_3]
quick: {replicates: 2, fixed: {total_tasks: 12}}
