# The three nodes of figure 5 in the DSAAM paper: 46,168 states. It holds, but n3
# can take two inputs with one timestamp in either order.
protocol: dsaam
buffer: 2
flows:
  - {name: pose, from: n1, to: [n2, n3], period: 2}
  - {name: wind, from: n1, to: [n3], period: 3}
  - {name: image, from: n2, to: [n3], period: 4}
  - {name: command, from: n3, to: [n1], period: 5}
