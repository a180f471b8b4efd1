# Gallud and Selva (2018), section 3.4. The horizons and t_corr are ours.
format: 1
title: Score against the planning horizon, with uneven (easy) and equal (hard) scores
generate:
  agents: [{count: 3, sensors: [IR]}, {count: 3, sensors: [MW]}, {count: 3, sensors: [VIS]}]
  tasks:
    - {count: 9, sensors: [IR, MW, VIS]}
    - {count: 3, sensors: [IR, MW]}
    - {count: 3, sensors: [IR, VIS]}
    - {count: 3, sensors: [MW, VIS]}
    - {count: 4, sensors: [IR]}
    - {count: 4, sensors: [VIS]}
    - {count: 4, sensors: [MW]}
  every_agent: {resources: 233, travel_cost: 1.33}
  every_task: {score: 1000, cost: 2.67, t_corr: 2}
  total_score: 30000
  settings: {w_solo: 7, time_scale: 200} # nothing decays, and a fast clock spares heartbeats
fly: true
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  horizon: [1, 2, 4, 8]
  scores:
    easy: {tasks.score: [0, 300], bonus: {share: 0.2, score: 1200}}
    hard: {}
  method: [ccbba, polish]
replicates: 20
measures: [score_share, cost_share]
quick: {replicates: 2, fixed: {total_tasks: 12}, factors: {horizon: [1, 4]}}
