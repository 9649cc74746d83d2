# A 60 Hz core and a 30 Hz camera, rounded to microseconds. The steps no longer
# divide each other, and the run hangs after 222.254445 s.
protocol: countup
core:
  step: 16667us
  max_delay: 40ms
  assets:
    - {name: camera, step: 33333us}
