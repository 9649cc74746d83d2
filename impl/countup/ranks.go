package countup

import (
	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
)

// ranks holds a core's members, and knows the lowest time that any of them reports: the floor.
//
// A core needs its floor at every countup, and cannot afford to scan its members for it. A
// tournament tree over all members would know it, but then every step of every member would touch
// that tree, and in a large core each touch is a cache miss. So the members are in groups of
// consecutive slots, and the tournament has one entry for each group. In every group that is not
// empty, exactly one member is marked isLowest, no member of the group reports less than it, and
// its time is the group's key.
//
// Reported times never fall. So a step by an unmarked member keeps all of this true, and touches
// nothing but that member. Only when the marked member reports, or when one joins or leaves, is its
// group scanned again. Without that scan the floor would stay too low, and the core would wait for
// a step that has already been taken.
type ranks struct {
	// members are by slot. A slot is nil, and in freeSlots, after its asset has left.
	members   []*Member
	freeSlots []int32
	// groups has the lowest time in each group.
	groups queue.Tournament
	// lowest has each group's marked member, or nil if the group is empty.
	lowest []*Member
}

// groupSize is the number of slots in a group.
const groupSize = 32

// add gives m a slot, and ranks it.
func (r *ranks) add(m *Member) {
	m.slot = r.takeSlot()
	r.members[m.slot] = m
	r.rerank(m.slot)
}

// takeSlot returns a slot that was given up, or else a new one.
func (r *ranks) takeSlot() int32 {
	if last := len(r.freeSlots) - 1; last >= 0 {
		slot := r.freeSlots[last]
		r.freeSlots = r.freeSlots[:last]
		return slot
	}

	slot := int32(len(r.members))
	r.members = append(r.members, nil)
	if slot%groupSize == 0 {
		r.lowest = append(r.lowest, nil)
	}
	return slot
}

func (r *ranks) remove(m *Member) {
	r.members[m.slot] = nil
	r.freeSlots = append(r.freeSlots, m.slot)
	r.rerank(m.slot)
}

// rerank finds and marks the lowest member in the group of a slot.
func (r *ranks) rerank(slot int32) {
	group := int(slot / groupSize)
	start := group * groupSize
	end := min(start+groupSize, len(r.members))

	// Of members with equal times this takes the last. If they step in the order of their slots, as
	// they often do, the group is then scanned once a round, and not after every step.
	var lowest *Member
	time := spec.Ticks(queue.Inactive)
	for _, m := range r.members[start:end] {
		if m != nil && m.reported <= time {
			lowest = m
			time = m.reported
		}
	}

	if previous := r.lowest[group]; previous != nil {
		previous.isLowest = false
	}
	if lowest != nil {
		lowest.isLowest = true
	}
	r.lowest[group] = lowest
	r.groups.Set(group, int64(time))
}

// floor returns the lowest time that a member reports. Without members it is later than any clock.
func (r *ranks) floor() spec.Ticks {
	_, time := r.groups.Min()
	return spec.Ticks(time)
}

// slowest returns a member that reports the floor. There must be one.
func (r *ranks) slowest() *Member {
	group, _ := r.groups.Min()
	return r.lowest[group]
}
