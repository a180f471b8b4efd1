# Gallud and Selva (2018), Figure 12, which has 100 scenarios. Here each method has 108 runs, on 36 scenarios.
format: 1
title: The work of agreeing on one plan
generate:
  agents: [{count: 1, sensors: [IR]}, {count: 1, sensors: [MW]}, {count: 1, sensors: [VIS]}]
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
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  total_tasks: [6, 12, 24]
  total_agents: [3, 6, 9]
  w_solo: [1, 4, 10]
  method: [ccbba, polish]
replicates: 4
measures: [steps, messages, agreement_s, utility_share]
quick: {replicates: 1, factors: {total_tasks: [6, 12], total_agents: [3, 6], w_solo: [1, 10]}}
