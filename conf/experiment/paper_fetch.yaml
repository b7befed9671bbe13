# @package _global_
# The robot-arm study of Bozkurt, Wang, Zavlanos and Pajic. Their text gives no budget.
steps: 1e6
seeds: 4
hydra:
  sweeper:
    params:
      task: fetch1,fetch2
      reduction: pg,mpg,tmpg,apg
      learner: tqc
