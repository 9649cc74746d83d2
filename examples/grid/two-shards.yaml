# Small enough for check, which tries every choice of lost borders and acknowledgements.
protocol: grid
shards: [2, 1]
cells: [2, 1]
radius: 6
entities: 8
until: 5
loss: {rate: 20%, until: 3}
