# six-assets.yaml with over ten times the states, to show how a search scales.
protocol: countup
core:
  step: 1
  max_delay: 20
  assets: [{step: 1}, {step: 2}, {step: 3}, {step: 4}, {step: 5}, {step: 7}]
