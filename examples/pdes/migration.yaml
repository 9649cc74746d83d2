# While events go round, c moves to the processor of b.
protocol: pdes
until: 4
relay:
  links:
    - {from: a, to: b, delay: 1}
    - {from: b, to: c, delay: 1}
    - {from: c, to: a, delay: 1}
  events: [{lp: a, at: 0}, {lp: b, at: 0}]
  migration:
    moves: [{lp: c, to: b}]
