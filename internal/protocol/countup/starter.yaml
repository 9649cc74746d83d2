# A core that leads some simulators, as in the Hakoniwa hub. Put in your own steps, then:
#   takt check FILE    can it hang, and how far can a clock lag?
#   takt tune FILE     what is the least max_delay that is safe?
#   takt run FILE      how fast does it go, and who holds the others back?
protocol: countup

# Whose rule this is. Write "hakoniwa" for the hub as it ships, which does not follow its paper.
implementation: paper

# Times are exact: 10ms, 16667us, 60Hz, 1/60s. Write a rate as a rate, since rounding it can cause a hang.
core:
  step: 10ms
  max_delay: 40ms       # how far the core may get ahead of its slowest member
  assets:
    - {name: drone, step: 1ms, count: 2}    # drone-1 and drone-2
    - {name: camera, step: 50Hz}
  # A federate is a core of its own under this one, such as another site:
  # federates:
  #   - {name: site-b, step: 5ms, max_delay: 10ms, assets: [{name: arm, step: 5ms}]}
