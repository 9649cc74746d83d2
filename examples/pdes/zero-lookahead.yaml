# Without lookahead on a cycle, null messages promise nothing new, and all wait for ever.
protocol: pdes
until: 6
relay:
  links:
    - {from: a, to: b, delay: 1, lookahead: 0}
    - {from: b, to: a, delay: 1, lookahead: 0}
  events: [{lp: a, at: 0}]
