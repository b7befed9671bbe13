path: null            # a map file
map: null             # or the map itself, as text
start: [0, 0]         # row and column
slip: 0.2             # the chance of slipping sideways when the adversary interferes
noise: 0.0            # a further chance of slipping, to either side, whatever it does
powers: [none, cw, ccw, both]
