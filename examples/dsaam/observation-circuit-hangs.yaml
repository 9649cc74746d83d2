# Each node observes the other. That is fine until both are due at once, at time 4.
# It is violated, after 17 steps.
protocol: dsaam
flows:
  - {name: ping, from: a, to: [b], period: 2, kind: observation}
  - {name: pong, from: b, to: [a], period: 3, start: 1, kind: observation}
