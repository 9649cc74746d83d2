# A lookahead that is more than the link keeps breaks causality.
protocol: pdes
until: 4
relay:
  links: [{from: a, to: b, delay: 1, lookahead: 3}]
  events: [{lp: a, at: 0}, {lp: b, at: 2}]
