# @package _global_
# The continuous navigation study of Bozkurt, Wang, Zavlanos and Pajic, at their budget.
steps: 1e7
seeds: 4
hydra:
  sweeper:
    params:
      task: cnav1,cnav2,cnav3
      reduction: pg,mpg,tmpg,apg
      learner: dqn
