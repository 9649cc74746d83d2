# The countup paper's experiment: ten assets in one federate. The paper gives no
# parameters, so these are takt's. An asset needs 10 ms for a step of 10 ms, give or take.
protocol: countup
jitter: 50%
core:
  step: 10ms
  interval: 1ms
  max_delay: 50ms
  assets:
    - {name: asset, step: 10ms, count: 10}
