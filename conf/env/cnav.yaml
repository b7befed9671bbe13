path: null            # a map file
map: null             # or the map itself, as text
start: [0, 0]         # row and column; the robot starts in the middle of that cell
adversary: null       # the obstacle that the adversary sits in; null: the only one
sigma: 0.05           # the deviation of a move's noise, which is cut off at 4 sigma
reach: 2.0            # a push or a pull is uniform from 0 to this
