# The set-up of toppers/hakoniwa-unity-simasset-plugin. It holds.
protocol: countup
implementation: hakoniwa
core:
  step: 20ms
  max_delay: 100ms
  assets:
    - {name: unity, step: 20ms}
