# Logical processes that send each other events. Then:
#   takt check FILE    does the kernel's protocol keep them in order, on every schedule?
#   takt run FILE --kernel optimistic --effort
protocol: pdes

kernel: conservative    # or optimistic; run also takes sequential
until: 6                # events before this time are executed

# In a relay, each process passes an event on along its next link in turn. Keep it small for check.
relay:
  links:
    - {from: a, to: b, delay: 1}
    - {from: b, to: a, delay: 2, lookahead: 1}    # the least delay that b promises; with 0 on both links, check finds a hang
  events: [{lp: a, at: 0}, {lp: b, at: 1}]

# For run and sweep, delete the relay and the until above, and take one of these pairs:
# until: 1000
# phold: {lps: 1024, events: 16, remote: 25%, lookahead: 1, mean: 1}
#
# until: 100ms
# banyan: {stages: 4, load: 0.8, cell: 3us, link: 5us}
#
# until: 100h
# mm1: {load: 0.8, service: 200ms}
#
# Each may also stop early, once its mean is known well enough:
# statistics: {precision: 2%}
