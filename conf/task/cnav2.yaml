env:
  name: cnav
  map: |
    w w (c+w) r+w d
    w w w     w   d
    c . #     c+w d
ltl: ((FG w & GF c & GF r) | FG c) & G !d
pinned: phi1
eps: 0.25
steps: 2e6
learner: dqn
