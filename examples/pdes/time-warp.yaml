# The same relay under Time Warp: c may take e2 first, and must then roll back.
protocol: pdes
kernel: optimistic
until: 6
relay:
  links:
    - {from: a, to: c, delay: 2}
    - {from: b, to: c, delay: 1}
    - {from: c, to: a, delay: 1}
    - {from: c, to: b, delay: 2}
  events: [{lp: a, at: 0}, {lp: b, at: 1}]
