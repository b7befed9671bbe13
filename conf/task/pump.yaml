env:
  name: prism
  path: ../models/pump.prism
  constants: {LEVELS: 5, BURN: 0.05}
ltl: FG !dry & GF full
