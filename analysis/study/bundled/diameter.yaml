# Not in the paper, whose agents all hear each other.
format: 1
title: Nine agents on random graphs of growing diameter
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
  every_agent: {horizon: 5, resources: 233, travel_cost: 1.33}
  every_task: {score: [600, 1500], cost: 2.67, t_corr: 2, decay: 0.02}
  total_score: 30000
  network: {topology: random, delay: 0.01}
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  diameter: [1, 2, 4, 8]
  method: [ccbba, polish]
replicates: 20
measures: [utility_share, agreement_s, messages, bytes]
quick: {replicates: 2, fixed: {total_tasks: 12}, factors: {diameter: [1, 8]}}
