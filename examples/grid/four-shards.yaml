# Four shards meet at a corner. One is cut off for a step, and any two other messages may be lost.
protocol: grid
shards: [2, 2]
cells: [1, 1]
radius: 9
entities: 6
until: 5
partitions: [{shards: [3], from: 1, until: 2}]
loss: {rate: 20%, until: 2, most: 2}
