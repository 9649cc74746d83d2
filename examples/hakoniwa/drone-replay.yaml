# The log replayer of toppers/hakoniwa-drone-core. It holds.
protocol: countup
implementation: hakoniwa
core:
  step: 3ms
  max_delay: 20ms
  assets:
    - {name: replayer, step: 3ms}
