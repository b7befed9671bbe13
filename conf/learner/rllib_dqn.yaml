hidden: [64, 64]      # widths of the ReLU layers
rate: 0.002           # Adam's learning rate falls linearly over the budget
rate_end: 0.0001
batch: 256
buffer: 200000        # transitions kept for replay
envs: 16              # copies of the game in each env runner
horizon: 100          # steps of an episode
warm_up: 2000         # steps before the first update
update_every: 128     # steps for each update
target_every: 10      # updates between copies into the target network
double: true          # choose the next action by the network, and value it by the target network
explore_start: 1.0    # the chance of a random action falls linearly
explore_end: 0.05
explore_over: 0.5     # over this share of the budget
device: cpu           # or cuda, cuda:1
threads: 1            # of torch
runners: 0            # remote env runners, each on a CPU of its own; 0: play in this process
fragment: 16          # moves of each copy between the rounds of updates
