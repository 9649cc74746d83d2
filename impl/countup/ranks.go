package countup

import (
	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
)

// ranks holds a core's members, and knows which shows the lowest time.
//
// Members are in squads, and only each squad's lowest is in the tournament. Times
// only rise, so a step by any other member touches nothing but that member. With
// many members, that saves most of the cache misses that a step would cost.
type ranks struct {
	// members are by slot. A slot is nil, and on the free list, after a Leave.
	members []*Member
	free    []int32
	squads  queue.Tournament
	// lowest has each squad's entry, which is nil for an empty one.
	lowest []*Member
}

const squadSize = 32

func (r *ranks) add(m *Member) {
	if last := len(r.free) - 1; last >= 0 {
		m.slot, r.free = r.free[last], r.free[:last]
	} else if m.slot, r.members = int32(len(r.members)), append(r.members, nil); m.slot%squadSize == 0 {
		r.lowest = append(r.lowest, nil)
	}
	r.members[m.slot] = m
	r.review(m.slot)
}

func (r *ranks) remove(m *Member) {
	r.members[m.slot], r.free = nil, append(r.free, m.slot)
	r.review(m.slot)
}

// review finds the lowest of a slot's squad again. Of equals it takes the last,
// which members that step in their order reach only once.
func (r *ranks) review(slot int32) {
	squad := int(slot / squadSize)
	var lowest *Member
	time := spec.Ticks(queue.Inactive)
	for _, m := range r.members[squad*squadSize : min((squad+1)*squadSize, len(r.members))] {
		if m != nil && m.shown <= time {
			lowest, time = m, m.shown
		}
	}
	if r.lowest[squad] != nil {
		r.lowest[squad].isLowest = false
	}
	if r.lowest[squad] = lowest; lowest != nil {
		lowest.isLowest = true
	}
	r.squads.Set(squad, int64(time))
}

// floor returns the lowest time that a member shows, or the highest there is.
func (r *ranks) floor() spec.Ticks {
	_, time := r.squads.Min()
	return spec.Ticks(time)
}

// slowest returns a member that shows the floor. There must be one.
func (r *ranks) slowest() *Member {
	squad, _ := r.squads.Min()
	return r.lowest[squad]
}
