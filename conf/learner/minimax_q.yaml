horizon: 1000         # steps of an episode
explore_start: 1.0    # the chance of a random action falls linearly over the budget
explore_end: 0.1
rate_start: 0.5       # and so does the learning rate
rate_end: 0.05
