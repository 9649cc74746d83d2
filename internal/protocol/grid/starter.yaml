# A field of entities on shards that go on through faults, and correct themselves. Then:
#   takt check FILE                    is every difference marked, whatever is lost?
#   takt run FILE --html field.html    how wrong does it get?
protocol: grid

# This is small enough for check. With more cells, a run takes up to a million entities.
shards: [2, 1]          # across and down; numbered row by row, from 0
cells: [2, 1]           # of each shard; a cell is as wide as the influence radius
radius: 6               # an entity sees and moves a third of it
entities: 24
until: 7                # steps
history: 100            # how many past generations a shard may hold

partitions:
  - {shards: [0], from: 1, until: 3}
loss: {rate: 10%, until: 4, most: 2}    # check tries every choice of up to two lost messages
