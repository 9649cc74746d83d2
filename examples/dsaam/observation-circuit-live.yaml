# The same circuit, but one flow's timestamps are even and the other's odd. It holds.
protocol: dsaam
flows:
  - {name: ping, from: a, to: [b], period: 4, kind: observation}
  - {name: pong, from: b, to: [a], period: 6, start: 1, kind: observation}
