# Gallud and Selva (2018), section 3.1. The paper gives no decay here, so there is none.
format: 1
title: Four modular agents at each t_corr, and two integral ones
generate:
  agents: [{count: 2, sensors: [IR]}, {count: 2, sensors: [MW]}]
  tasks: [{count: 15, sensors: [IR, MW]}, {count: 8, sensors: [IR]}, {count: 7, sensors: [MW]}]
  every_agent: {horizon: 5, resources: 350, travel_cost: 2}
  every_task: {score: [600, 1500], cost: 4}
  total_score: 30000
  settings: {w_solo: 7, time_scale: 200} # nothing decays, and a fast clock spares heartbeats
fly: true
fixed: {effort: 0.1} # a tenth of the default polish, to keep the study short
factors:
  t_corr:
    0: {t_corr: 0}
    2: {t_corr: 2}
    4: {t_corr: 4}
    6: {t_corr: 6}
    8: {t_corr: 8}
    unlimited: {}
    integral: {agents: [{count: 2, sensors: [IR, MW], resources: 700, travel_cost: 4}], tasks.cost: 8}
  method: [ccbba, polish]
replicates: 128
measures: [score_share, cost_share, coalition_share]
quick: {replicates: 2, fixed: {total_tasks: 16}}
