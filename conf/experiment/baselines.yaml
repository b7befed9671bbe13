# @package _global_
# The paper's grids and the vaults at the default budget, with the negative control.
steps: 1e7
seeds: 10
hydra:
  sweeper:
    params:
      task: nav1,nav2,nav3,garbage_far,garbage_mid,garbage_near,vaults4_high,vaults6_low,vaults8_high,vaults10_low
      reduction: pg,mpg,tmpg,apg,naive
      learner: minimax_q
