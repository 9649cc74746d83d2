# A 60 Hz core and a 30 Hz camera, rounded to microseconds. The steps no longer
# divide each other, and under the paper's rule the run hangs after 222.254445 s.
# The real Hakoniwa has another rule: see hakoniwa/camera.yaml.
protocol: countup
core:
  step: 16667us
  max_delay: 40ms
  assets:
    - {name: camera, step: 33333us}
