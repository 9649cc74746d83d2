# 3,764,768 states: the yardstick for the exhaustive engine.
protocol: countup
core:
  step: 1
  max_delay: 13
  assets: [{step: 1}, {step: 2}, {step: 3}, {step: 4}, {step: 5}, {step: 7}]
