hidden: [64, 64]      # widths of the ReLU layers, in the actor and in each critic
rate: 0.001           # Adam's learning rate
batch: 256
buffer: 200000        # transitions kept for each player's replay
envs: 32              # copies of the game that are played at once
horizon: 100          # steps of an episode
warm_up: 2000         # steps before the first update
update_every: 4       # steps for each update of the player that is learning
turn: 10000           # steps for which one player learns while the other is frozen
critics: 2
quantiles: 25         # of each critic
drop: 2               # of its largest quantiles, in the target
polyak: 0.02          # how far the target critics follow at each update
temperature: 0.01     # the first weight of the entropy
entropy: -1.0         # the entropy aimed at, for each coordinate of an action
device: cpu           # or cuda, cuda:1, mps
threads: 1            # of torch
