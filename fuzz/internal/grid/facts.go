package grid

import (
	"fmt"
	"hash/fnv"
	"slices"
)

// facts is what is known of a state, as lines of text in any order. The model and the implementation
// share no types, so their states are compared by how they print.
type facts []string

func (f *facts) addEntity(entity any) { f.add(entity) }

func (f *facts) addMark(cell, age any) { f.add([]any{cell, age}) }

// addHistory records how many past generations a shard holds.
func (f *facts) addHistory(shard, held int) { f.add([]int{shard, held}) }

func (f *facts) add(fact any) { *f = append(*f, fmt.Sprintln(fact)) }

// digest hashes the facts into 52 bits, which any reader of JSON holds exactly.
func (f *facts) digest() int64 {
	slices.Sort(*f)
	h := fnv.New64a()
	for _, line := range *f {
		_, _ = h.Write([]byte(line))
	}
	return int64(h.Sum64() >> 12)
}
