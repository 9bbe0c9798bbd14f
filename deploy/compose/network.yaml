# A network to start from. Replace it with yours, or with BGP-LS peers in pced.yaml.
version: 1
name: square
nodes: [north, east, south, west]
links:
  - {a: north, b: east}
  - {a: east, b: south}
  - {a: south, b: west}
  - {a: west, b: north}
