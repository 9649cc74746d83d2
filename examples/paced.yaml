# For "takt run": how often each member gets to count up, on the wall clock. The
# renderer needs 25 ms for a step of 20 ms, so it holds everyone to 0.8 of real time.
protocol: countup
jitter: 20%
core:
  step: 10ms
  interval: 2ms
  max_delay: 40ms
  assets:
    - {name: physics, step: 2ms, interval: 1ms}
    - {name: network, step: 5ms, interval: 1ms}
    - {name: renderer, step: 20ms, interval: 25ms}
