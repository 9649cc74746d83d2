# Corrections that run apart from communication never catch up: after one lost
# border, inconsistency goes back and forth between the shards, and keeps growing.
protocol: grid
shards: [2, 1]
cells: [5, 1]
radius: 4
entities: 8
until: 8
correction: detached
loss: {rate: 20%, until: 1, most: 1}
