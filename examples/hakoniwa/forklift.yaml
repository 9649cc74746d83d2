# The forklift of hakoniwalab/hakoniwa-mujoco-robots. It holds.
protocol: countup
implementation: hakoniwa
core:
  step: 1ms
  max_delay: 100ms
  assets:
    - {name: forklift, step: 1ms}
