# A robot asks a planner whenever it likes, and the answer takes at least 20 ms.
# It holds. With both lookaheads 0 it hangs at once.
protocol: dsaam
flows:
  - {name: pose, from: robot, to: [logger], period: 10ms}
  - {name: request, from: robot, to: [planner], kind: event, lookahead: 0}
  - {name: plan, from: planner, to: [robot], kind: event, lookahead: 20ms}
