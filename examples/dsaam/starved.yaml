# One pair hangs while another, unconnected, runs on. There is no deadlock, but
# progress is violated.
protocol: dsaam
flows:
  - {name: ping, from: a, to: [b], period: 2, kind: observation}
  - {name: pong, from: b, to: [a], period: 2, kind: observation}
  - {name: beat, from: clock, to: [display], period: 1}
