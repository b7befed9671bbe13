# @package _global_
# The grid studies of Bozkurt, Wang, Zavlanos and Pajic, at their budget.
steps: 1e9
seeds: 10
hydra:
  sweeper:
    params:
      task: garbage_far,garbage_mid,garbage_near,nav1,nav2,nav3
      reduction: pg,mpg,tmpg,apg
      learner: minimax_q
