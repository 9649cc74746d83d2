# A GVT that overlooks the messages in transit commits too soon.
protocol: pdes
kernel: optimistic
until: 4
relay:
  links: [{from: a, to: b, delay: 1}]
  events: [{lp: a, at: 0}, {lp: b, at: 2}]
  gvt: unflushed
