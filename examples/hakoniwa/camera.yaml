# A 60 Hz core and a 30 Hz camera, in the whole microseconds that Hakoniwa holds.
# The two drift against each other, and the real Hakoniwa freezes at 111.118889 s.
protocol: countup
implementation: hakoniwa
core:
  step: 16667us
  max_delay: 20ms
  assets:
    - {name: camera, step: 33333us}
