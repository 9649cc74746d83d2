# PHOLD, the usual benchmark of event-driven kernels: 8.2 million events.
# Try: takt run examples/phold.yaml --kernel optimistic --effort
protocol: pdes
until: 1000
phold:
  lps: 1024
  events: 16      # at the start, for each LP
  remote: 25%     # of the events go to a random LP
  lookahead: 1    # each takes this long,
  mean: 1         # plus an exponential with this mean
