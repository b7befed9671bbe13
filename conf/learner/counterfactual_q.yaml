horizon: 200          # steps of an episode
explore: 0.5          # the chance of a random action
patience: 5           # the rate is patience / (patience + the error's changes of sign)
loyalty: 0.5          # an action is kept until it trails by loyalty / sqrt(its visits), relatively
inertia: 0.04         # the share of a state's visits that a new best action must last
