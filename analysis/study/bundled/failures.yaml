# Gallud and Selva (2018), section 4. Beta is the mean life of each sensor and each bus.
# The paper does not list the tasks, so they are those of its section 3.3.
format: 1
title: Monolithic against distributed as components fail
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
  every_task: {score: [600, 1500], cost: 2.67, t_corr: 2, decay: 0.04}
  total_score: 30000
  settings: {w_solo: 7}
fly: true
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  beta:
    10: {failures: {sensor: 10, bus: 10}}
    30: {failures: {sensor: 30, bus: 30}}
    100: {failures: {sensor: 100, bus: 100}}
    1000: {failures: {sensor: 1000, bus: 1000}}
  fleet:
    monolithic: {agents: [{count: 2, sensors: [IR, MW, VIS], resources: 700, travel_cost: 4}], tasks.cost: 8}
    distributed: {}
  method: [ccbba, polish]
replicates: 60
measures: [score_share, cost_share]
quick: {replicates: 1, fixed: {total_tasks: 12}}
