env:
  name: vaults
  colours: 6
  rooms: 8
  high: false
