# Gallud and Selva (2018), section 3.2. Each fleet has the same resources in all, and the same range.
format: 1
title: The same work split among more decision makers
generate:
  agents: [{count: 3, sensors: [IR], resources: 700, travel_cost: 4}]
  tasks: [{count: 30, sensors: [IR], cost: 8}]
  every_agent: {horizon: 5}
  every_task: {score: [600, 1500], t_corr: 2, decay: 0.17}
  total_score: 30000
  settings: {w_solo: 7}
fly: true
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  fleet:
    3 agents: {}
    6 agents:
      agents: [{count: 3, sensors: [IR]}, {count: 3, sensors: [MW]}]
      tasks: [{count: 30, sensors: [IR, MW], cost: 4}]
      resources: 350
      travel_cost: 2
    9 agents:
      agents: [{count: 3, sensors: [IR]}, {count: 3, sensors: [MW]}, {count: 3, sensors: [VIS]}]
      tasks: [{count: 30, sensors: [IR, MW, VIS], cost: 2.67}]
      resources: 233
      travel_cost: 1.33
  method: [ccbba, polish]
replicates: 30
measures: [score_share, undecayed_share]
