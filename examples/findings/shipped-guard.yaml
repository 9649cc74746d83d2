# The drone simulator's set-up under the guard of the shipped Hakoniwa core, which
# does not add its step before it compares. (c.3) is violated: the lag reaches 29 ms.
protocol: countup
guard: current
core:
  step: 10ms
  max_delay: 20ms
  assets:
    - {name: fast, step: 1ms}
    - {name: slow, step: 20ms}
