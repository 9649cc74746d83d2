package visited

import "testing"

func TestTheTableGrowsWithTheStatesAndNotWithTheirDuplicates(t *testing.T) {
	const states = 5000
	set, key := New(5, 40), make([]uint64, 5)
	defer set.Close()
	outboxes := make([]Outbox, 2)
	for i := range 20 * states {
		// Most entries are one state, as where many actions reset a model.
		key[4] = uint64(i / 20 * max(1-i%20, 0))
		outboxes[i/(10*states)].Add(key, i%Shards)
	}
	stored := 0
	for shard := range Shards {
		for next := 0; next < len(outboxes); next++ {
			added, full := set.Insert(shard, &outboxes[next])
			stored += added
			if full {
				set.Grow()
				for other := range Shards {
					set.Rehash(other, key)
				}
				next = -1
			}
		}
	}
	if stored != states || len(set.table) > 4*states {
		t.Errorf("%d states are in %d slots", stored, len(set.table))
	}
	for i := range states {
		key = []uint64{0, 0, 0, 0, uint64(i)}
		if id, found := set.Find(key); !found || set.ParentShard(id) != 20*i%Shards {
			t.Fatalf("state %d is missing, or has another parent", i)
		}
	}
}
