colours: 6            # 2 to 10; there are as many vaults
rooms: 4              # of each vault; the states grow in proportion
high: true            # whether the best vault needs the largest odd colour
seed: 0               # of the game, not of the learner
