path: null            # the program or its folder; null: `owl` or `ltl2dpa` on PATH
seconds: 60           # time limit
