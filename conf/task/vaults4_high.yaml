env:
  name: vaults
  colours: 4
  rooms: 4
  high: true
