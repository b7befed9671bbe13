env:
  name: garbage
  start: [9, 0]
ltl: (G(F g & (g -> (X t | X X t))) | (FG w & GF c & GF r)) & G !d
pinned: phi2
