# pdu_communication of hakoniwalab/hakoniwa-core-pro. It holds, though the paper's (e.1) rejects it.
protocol: countup
implementation: hakoniwa
core:
  step: 1ms
  max_delay: 1ms
  assets:
    - {name: asset, step: 1ms, count: 2}
