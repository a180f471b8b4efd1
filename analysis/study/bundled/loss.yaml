# Not in the paper, whose links never fail.
format: 1
title: Nine agents on a ring that loses messages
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
  network: {topology: ring, delay: 0.01}
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  loss: [0, 0.1, 0.3, 0.6]
  method: [ccbba, polish]
replicates: 10
measures: [utility_share, agreement_s, messages, bytes]
quick: {replicates: 2, fixed: {total_tasks: 12}, factors: {loss: [0, 0.3]}}
