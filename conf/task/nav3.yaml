env:
  name: grid
  map: |
    w w c+w r+w d
    w w w   w   d
    c . #   c+w d
ltl: ((FG w & GF c & GF r) | FG c) & G !d
pinned: phi1
