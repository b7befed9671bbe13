env:
  name: bridge
  planks: 6
ltl: F across & G !river
