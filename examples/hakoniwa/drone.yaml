# The documented set-up of toppers/hakoniwa-drone-core, under the paper's rules.
# It holds. See ../findings/shipped-guard.yaml for the core that really ships.
protocol: countup
core:
  step: 10ms
  max_delay: 20ms
  assets:
    - {name: fast, step: 1ms}
    - {name: slow, step: 20ms}
