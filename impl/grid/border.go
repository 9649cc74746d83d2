package grid

// A border is all that a shard tells a neighbour about one generation: the records near their
// common edge, and the marks of the cells along it. The records come from those cells, so a border
// without marks is the one that a run without faults would send. It is called final.
//
// The exchange keeps this true: a shard holds a generation until every neighbour has its final
// border. The border is sent again in each step until it is acknowledged, and only a final one is
// acknowledged. If one with marks were, its sender would never send the corrected one, and the
// receiver's marks would stay for ever. An acknowledgement can be lost too. The border then comes
// once more, and is acknowledged once more, even by a shard that has dropped the generation.

import (
	"slices"

	"github.com/taktsim/takt/spec/setups"
)

// border does not change once it is sent, since sender and receiver share it. Checkpoints store it
// by the names of its fields.
type border[A, S, M comparable] struct {
	records []record[A, S, M]
	// marks covers, row by row, the sender's cells that touch the receiver. It is nil if none of
	// them is marked.
	marks []uint16
}

// link is what a generation has of one neighbour. Checkpoints store it by the names of its fields.
type link[A, S, M comparable] struct {
	// sent is this shard's latest border for the neighbour.
	sent *border[A, S, M] `snapshot:"-"`
	// received is the last border that came from the neighbour, or nil if none has.
	received *border[A, S, M]
	// acknowledged says that the neighbour is known to have this shard's final border.
	acknowledged bool
	// current is set only in a [State]. It says that received is the neighbour's latest border.
	current bool
}

// isFinal may be called on a border that is missing, which is not final.
func (b *border[A, S, M]) isFinal() bool { return b != nil && b.marks == nil }

// isSameAs reports whether two borders of one generation are known to be equal. The logic is a
// function of its input, so records whose inputs have the same hash are the same.
func (b *border[A, S, M]) isSameAs(other *border[A, S, M]) bool {
	sameInput := func(x, y record[A, S, M]) bool { return x.input == y.input && x.input != unknownInput }
	return slices.Equal(b.marks, other.marks) && slices.EqualFunc(b.records, other.records, sameInput)
}

// cutBorders makes the borders of a generation that has just been evaluated. A border that has not
// changed stays the same object, by which its receiver knows that there is nothing to correct.
func (s *shard[A, S, M]) cutBorders(g *generation[A, S, M]) {
	// A neighbour needs the records within twice the reach of its area. From that far an entity
	// can move into its view, or write to another that then moves into its area.
	margin := 2 * s.sim.setup.Reach()

	// Most records are far from every edge. Leave them out once, and not for each neighbour.
	inner := s.area.Inset(margin)
	var outer []*record[A, S, M]
	for i := range g.records {
		if !g.records[i].from.In(inner) {
			outer = append(outer, &g.records[i])
		}
	}

	for n, neighbour := range s.neighbours {
		b := &border[A, S, M]{marks: s.marksWithin(g, s.facing(neighbour))}
		needed := neighbour.area.Inset(-margin)
		for _, r := range outer {
			if r.from.In(needed) {
				b.records = append(b.records, *r)
			}
		}
		if old := g.links[n].sent; old == nil || !old.isSameAs(b) {
			g.links[n].sent = b
		}
	}
}

// exchange sends each border of a generation that is not yet acknowledged.
func (sim *Simulation[A, S, M]) exchange(number int) {
	for _, from := range sim.shards {
		g := from.at(number)
		if g == nil {
			continue
		}
		for n, to := range from.neighbours {
			if l := &g.links[n]; !l.acknowledged {
				l.acknowledged = sim.send(l.sent, number, from, to)
			}
		}
	}
}

// send makes one attempt to get a border across, and reports whether an acknowledgement came back.
func (sim *Simulation[A, S, M]) send(b *border[A, S, M], number int, from, to *shard[A, S, M]) bool {
	message := setups.Transmission{Step: sim.now, Generation: number, From: from.number, To: to.number}
	if sim.drops(message) {
		return false
	}
	to.receive(b, number, from)

	ack := setups.Transmission{Step: sim.now, Generation: number, From: to.number, To: from.number, Ack: true}
	return b.isFinal() && !sim.drops(ack)
}

// receive takes a neighbour's border. If it is news, the generation has to be applied again.
func (s *shard[A, S, M]) receive(b *border[A, S, M], number int, from *shard[A, S, M]) {
	l := s.linkTo(from, number)
	if l == nil || l.received == b || l.received.isFinal() {
		return
	}
	l.received = b
	s.at(number).applied = false
}
