# Gallud and Selva (2018), section 3.5.
format: 1
title: Coalitions with and without the rule against spare members
generate:
  agents: [{count: 2, sensors: [IR, MW]}, {count: 2, sensors: [IR, VIS]}, {count: 2, sensors: [VIS, MW]}]
  tasks: [{count: 10, sensors: [IR, MW]}, {count: 10, sensors: [IR, VIS]}, {count: 10, sensors: [VIS, MW]}]
  every_agent: {horizon: 5, resources: 700, travel_cost: 4}
  every_task: {score: [600, 1500], cost: 8, t_corr: 2, decay: 0.0005}
  total_score: 30000
  settings: {w_solo: 7}
fly: true
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  minimal: [true, false]
  method: [ccbba, polish]
replicates: 30
measures: [spare_share, score_share, utility_share, cost_share]
