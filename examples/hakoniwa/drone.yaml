# The documented set-up of toppers/hakoniwa-drone-core. It never hangs,
# but an asset can trail the core by 29 ms, although max_delay is 20 ms.
protocol: countup
implementation: hakoniwa
core:
  step: 10ms
  max_delay: 20ms
  assets:
    - {name: fast, step: 1ms}
    - {name: slow, step: 20ms}
