# The two shards on the left lose touch with the rest for 12 steps, and later some
# messages are lost. All go on, and end exactly as a run with --no-faults does.
protocol: grid
shards: [3, 2]          # numbered row by row, from 0
cells: [12, 12]         # of each shard; a cell is as wide as the influence radius
entities: 1500
until: 60
runs: 5                 # seeds to aggregate
partitions:
  - {shards: [0, 3], from: 10, until: 22}
loss: {rate: 5%, from: 35, until: 45}
