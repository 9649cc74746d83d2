package pdes

import (
	"fmt"

	"github.com/taktsim/takt/impl/snapshot"
)

// A migration moves LPs between workers without losing an LP or an event. It happens inside a round,
// after the last ack, when all workers are stopped and no event is in transit. So every event for an
// LP is with its old owner, and can move with it.
//
//  1. The leader sends start to all, with the new layout.
//  2. Each worker sends every worker a parcel with the LPs that go there and their pending events.
//     A parcel is sent even if it is empty, so that the receiver knows how many to wait for.
//  3. A worker that has every parcel unpacks them, and tells the leader that it has completed.
//  4. When all have, the leader sends the restart.
//
// This is figure 6.7 of the thesis with two holes mended, both of which package model/pdes shows.
// The figure clears only the links to and from the leader, so an event between two other workers
// could arrive after its LP has left; the round's markers prevent that. And in the figure a worker has
// completed once it has sent its parcels, so the restart could overtake one.
//
// A parcel has no history. Under the optimistic kernel the leader therefore first repeats the round's
// prepare, with an order to roll back to the GVT.

// parcel is the LPs that move from one worker to another, with their pending events. It travels as
// a snapshot, as it would between processes.
type parcel[S, P any] struct {
	// ids has the number of each of lps.
	ids    []int
	lps    []*process[S]
	events []event[P]
}

func (p *parcel[S, P]) empty() bool { return len(p.ids) == 0 }

// sendParcels is step 2 of a migration.
func (w *worker[S, P]) sendParcels(next *layout) {
	w.unpark()
	parcels := w.takeParcels(next)
	w.layout = next
	w.phase = migrating

	for to := range parcels {
		var data []byte
		if !parcels[to].empty() && w.migrationErr == nil {
			data, w.migrationErr = snapshot.Marshal(&parcels[to], w.sim.model.Types...)
		}
		w.send(to, message[P]{kind: parcelMessage, parcel: data})
	}
}

// takeParcels returns, for each worker, the LPs that a new layout moves there from this one. It takes
// their events off the agenda.
func (w *worker[S, P]) takeParcels(next *layout) []parcel[S, P] {
	parcels := make([]parcel[S, P], len(w.sim.workers))
	for id, newOwner := range next.owner {
		if w.owns(int32(id)) && int(newOwner) != w.id {
			p := &parcels[newOwner]
			p.ids = append(p.ids, id)
			p.lps = append(p.lps, w.sim.lps[id])
		}
	}

	pending := w.takePending()
	for i := range pending {
		e := &pending[i]
		newOwner := int(next.owner[e.to])
		if newOwner == w.id {
			w.agenda.push(e)
		} else {
			parcels[newOwner].events = append(parcels[newOwner].events, *e)
		}
	}
	return parcels
}

func (w *worker[S, P]) hasAllParcels() bool { return len(w.parcels) == len(w.sim.workers) }

// completeMigration is step 3 of a migration.
func (w *worker[S, P]) completeMigration() {
	for _, data := range w.parcels {
		if data != nil && w.migrationErr == nil {
			w.migrationErr = w.unpack(data)
		}
	}
	w.kernel.reset()

	if w.migrationErr != nil {
		w.migrationErr = fmt.Errorf("cannot migrate: %w", w.migrationErr)
	}
	w.send(leaderID, message[P]{kind: completedMessage, err: w.migrationErr})
	w.phase = stopped
	w.parcels = nil
}

// unpack takes over the LPs and the events of one parcel.
func (w *worker[S, P]) unpack(data []byte) error {
	var p parcel[S, P]
	if err := snapshot.Unmarshal(data, &p, w.sim.model.Types...); err != nil {
		return err
	}

	for i, id := range p.ids {
		w.sim.lps[id] = p.lps[i]
	}
	for i := range p.events {
		w.agenda.push(&p.events[i])
	}
	w.effort.Migrations += int64(len(p.ids))
	return nil
}
