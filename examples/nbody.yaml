# A sun and three planets, each integrated by its own node at its own rate.
# "takt run" gives the same floating-point bits with any --workers.
protocol: dsaam
workload: nbody
buffer: 3
flows:
  - {name: sun, from: sun, to: [inner, middle, outer], period: 4}
  - {name: inner, from: inner, to: [sun, middle, outer], period: 1}
  - {name: middle, from: middle, to: [sun, inner, outer], period: 2}
  - {name: outer, from: outer, to: [sun, inner, middle], period: 3}
