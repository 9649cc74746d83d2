package grid

import (
	"cmp"
	"slices"
)

// apply is the second half of a step. It makes the next generation from g's own records and the
// borders that g has, and replaces whatever an earlier attempt made.
func (s *shard[A, S, M]) apply(g, next *generation[A, S, M]) {
	entities, senders := s.move(g.records, g.foreignRecords())
	s.deliver(senders, entities)
	g.applied = true

	next.entities = entities
	next.marks = s.spreadMarks(g)
	next.evaluated = false
}

// foreignRecords returns the records of all borders at hand, ordered by ID and then by neighbour.
func (g *generation[A, S, M]) foreignRecords() []*record[A, S, M] {
	var records []*record[A, S, M]
	for _, l := range g.links {
		if l.received == nil {
			continue
		}
		for i := range l.received.records {
			records = append(records, &l.received.records[i])
		}
	}
	slices.SortStableFunc(records, func(a, b *record[A, S, M]) int { return cmp.Compare(a.id, b.id) })
	return records
}

// move merges two lists of records that are ordered by ID. It returns the entities whose moves end
// in the shard's view, with empty inboxes, and the records that have messages.
//
// After a fault, two shards may both claim an entity. It then counts as two entities until it is
// corrected, and the shard's own comes first.
func (s *shard[A, S, M]) move(
	own []record[A, S, M], foreign []*record[A, S, M],
) (entities []Entity[A, S, M], senders []*record[A, S, M]) {
	entities = make([]Entity[A, S, M], 0, len(own)+len(foreign))
	for len(own) > 0 || len(foreign) > 0 {
		var r *record[A, S, M]
		if len(foreign) == 0 || (len(own) > 0 && own[0].id <= foreign[0].id) {
			r = &own[0]
			own = own[1:]
		} else {
			r = foreign[0]
			foreign = foreign[1:]
		}

		if r.to.In(s.view) {
			entities = append(entities, Entity[A, S, M]{ID: r.id, At: r.to, Attributes: r.attributes, State: r.state})
		}
		if len(r.sent) > 0 {
			senders = append(senders, r)
		}
	}
	return entities, senders
}

// deliver fills the inboxes of the entities in the shard's area. Both lists are ordered by ID.
func (s *shard[A, S, M]) deliver(senders []*record[A, S, M], entities []Entity[A, S, M]) {
	// The IDs alone are faster to search than the entities.
	ids := make([]int, len(entities))
	for i := range entities {
		ids[i] = entities[i].ID
	}

	for _, sender := range senders {
		// The receiver was within reach of the sender, and has moved by at most the reach again. An
		// entity with its ID that is further away is a double, and must not get the message: that
		// would be an effect beyond the influence radius, which the marks do not cover.
		near := around(sender.from, 2*s.sim.setup.Reach()).Intersect(s.area)
		for _, message := range sender.sent {
			first, _ := slices.BinarySearch(ids, message.to)
			for i := first; i < len(ids) && ids[i] == message.to; i++ {
				if receiver := &entities[i]; receiver.At.In(near) {
					receiver.Inbox = append(receiver.Inbox, Message[M]{From: sender.id, Payload: message.payload})
				}
			}
		}
	}
}
