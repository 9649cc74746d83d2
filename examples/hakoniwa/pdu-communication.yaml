# pdu_communication of hakoniwalab/hakoniwa-core-pro. It holds, though (e.1) rejects it.
protocol: countup
core:
  step: 1ms
  max_delay: 1ms
  assets:
    - {name: asset, step: 1ms, count: 2}
