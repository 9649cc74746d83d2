# Three tiers of federates, each with its own step and max_delay. It holds.
protocol: countup
core:
  name: hub
  step: 10ms
  max_delay: 20ms
  assets:
    - {name: drone, step: 1ms, count: 4}
    - {name: camera, step: 100Hz}
  federates:
    - name: site-b
      step: 5ms
      max_delay: 10ms
      assets: [{name: arm, step: 5ms}]
      federates:
        - {name: cell, step: 1ms, max_delay: 4ms, assets: [{name: gripper, step: 2ms}]}
