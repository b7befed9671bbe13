# @package _global_
# A first table in under a minute.
steps: 1e7
seeds: 8
pictures: false
hydra:
  sweeper:
    params:
      task: nav1,nav2
      reduction: pg,mpg,tmpg,apg
