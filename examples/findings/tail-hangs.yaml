# (e.1) is met at both tiers, yet with tail reports the tree hangs after two steps.
# It is violated. With "report: clock" it holds.
protocol: countup
report: tail
core:
  step: 3
  max_delay: 5
  federates:
    - {step: 2, max_delay: 5, assets: [{step: 3}]}
