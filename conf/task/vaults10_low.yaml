env:
  name: vaults
  colours: 10
  rooms: 32
  high: false
