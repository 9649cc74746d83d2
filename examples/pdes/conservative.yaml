# Two events go round three LPs, and meet at c at one time. Null messages keep them in order.
protocol: pdes
kernel: conservative
until: 6
relay:
  links:
    - {from: a, to: c, delay: 2}
    - {from: b, to: c, delay: 1}
    - {from: c, to: a, delay: 1}
    - {from: c, to: b, delay: 2}
  events: [{lp: a, at: 0}, {lp: b, at: 1}]
