# The rates of rounded-60hz.yaml, written exactly. It holds.
protocol: countup
core:
  step: 60Hz
  max_delay: 40ms
  assets:
    - {name: camera, step: 30Hz}
