path: null            # a map file; null: the built-in 10x10 map
start: [0, 0]         # row and column
garbage: [[2, 5], [2, 6], [2, 7]]   # where g may be; it starts in the middle one
danger: [[5, 0], [5, 1], [5, 2]]    # the same for d
shift: 0.1            # the chance that each goes where the adversary says
