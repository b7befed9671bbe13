env:
  name: prism
  path: ../models/patrol.prism
  constants: {N: 3, CHARGES: 2}
ltl: GF base & GF lookout & G !lost
