# 7,224,597 states: the DSAAM yardstick for the exhaustive engine.
protocol: dsaam
buffer: 2
flows:
  - {from: n1, to: [n2, n3], period: 2}
  - {from: n2, to: [n3, n4], period: 3}
  - {from: n3, to: [n4, n5], period: 4}
  - {from: n4, to: [n5, n1], period: 5}
  - {from: n5, to: [n1], period: 8}
