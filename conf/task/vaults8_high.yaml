env:
  name: vaults
  colours: 8
  rooms: 16
  high: true
