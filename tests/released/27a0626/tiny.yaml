# Small enough to solve by hand. docs/tutorial.md does so.
#
#   A --- B --- C
#   |     |
#   D --- E --- F
#
# Of its 8 requests, `an` accepts 5 (the master LP is worth 5.5), and `oas` and `full` accept all.
format: 1
name: tiny
wavelengths: 2
nodes: [A, B, C, D, E, F]
links:
  - {from: A, to: B, km: 80}
  - {from: B, to: C, km: 40}
  - {from: A, to: D, km: 90}
  - {from: B, to: E, km: 60}
  - {from: D, to: E, km: 70}
  - {from: E, to: F, km: 150}
switching:
  B:
    budget: 4
    connections: [[A, E], [C, E]]   # light cannot cross B between A and C
  E:
    budget: 4
    connections: [[B, D], [D, F]]   # nor E between B and F
demands:
  - [A, C, 2]   # must go the long way round, by D, E and B
  - [A, D, 2]
  - [C, F, 1]   # has no route under the given connections
  - [E, A, 2]
  - [F, A, 1]
