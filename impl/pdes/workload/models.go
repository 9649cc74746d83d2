package workload

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// station is the state of any workload's LP. It is a stored format, as job is.
type station struct {
	// hash folds every event handled, so that any change of order or content shows.
	hash uint64
	// samples are those since the last batch ended: the thesis's StatLocal.
	samples batchmeans.Sum
	turn    int
	// The first job of a queue is in service.
	queues [2]pdes.Queue[job]
}

type job struct {
	born spec.Ticks
	// port is a cell's destination, the port of a departure, or the number of a relayed event.
	port int32
	kind jobKind
}

type jobKind int32

const (
	arrival jobKind = iota
	departure
	// generation has a source make a job.
	generation
)

type lp = pdes.LP[job]

// Fold returns the hash of an LP after it has handled one more event of a relay,
// which is known by its index among the first events.
func Fold(hash uint64, at spec.Ticks, from, event int) uint64 {
	hash = (hash ^ uint64(at)) * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>29 ^ uint64(from)<<32 ^ uint64(event)) * 0xbf58476d1ce4e5b9
	return hash ^ hash>>32
}

// design is a workload in the kernel's time, which has grain ticks to each of the scenario's.
type design struct {
	pdes.Model[station, job]
	grain spec.Ticks
	// gap is the mean time between two samples, and 0 without any.
	gap float64
	// quantity names what is sampled.
	quantity string
	// streams has samples go through Output, and not into the LPs' sums.
	streams bool
}

// longest leaves room for an exponential's tail before a time would overflow.
const longest = spec.MaxTicks >> 18

func newDesign(setup *scenario.PDES) (*design, error) {
	d := &design{Model: pdes.Model[station, job]{LPs: setup.LPs()}, grain: 1}
	var typical, other spec.Ticks
	switch {
	case setup.Relay != nil:
		return d, d.relay(setup.Relay, setup.Time)
	case setup.PHOLD != nil:
		typical, other = setup.PHOLD.Mean, setup.PHOLD.Lookahead
	case setup.Banyan != nil:
		typical, other = setup.Banyan.Cell, setup.Banyan.Link
	default:
		typical = setup.MM1.Service
	}
	// Random delays need finer ticks than the user wrote.
	for typical*d.grain < 1<<20 {
		d.grain *= 2
	}
	if max(typical, other) > longest/d.grain {
		return nil, fmt.Errorf("a time of this workload is past its limit of %s", setup.Time.Format(longest/d.grain))
	}
	switch {
	case setup.PHOLD != nil:
		d.phold(setup.PHOLD)
	case setup.Banyan != nil:
		d.banyan(setup.Banyan)
	default:
		d.mm1(setup.MM1)
	}
	return d, nil
}

func (d *design) sample(lp *lp, s *station, born spec.Ticks) {
	if d.streams {
		lp.Output(job{born: born})
	} else {
		s.samples.Add(float64(lp.Now() - born))
	}
}

func exponential(lp *lp, mean float64) spec.Ticks { return spec.Ticks(lp.Rand().ExpFloat64() * mean) }

func (d *design) relay(n *scenario.Relay, base spec.Timebase) error {
	if n.Unflushed {
		return errors.New("only a GVT that counts the messages in transit is implemented; check shows why")
	}
	ways, first := make([][]scenario.Link, d.LPs), make([][]int, d.LPs)
	for _, l := range n.Links {
		if l.Delay < l.Lookahead {
			return fmt.Errorf("the link from %s to %s has a lookahead of %s, which is more than its delay; check shows what would happen", n.LPs[l.From], n.LPs[l.To], base.Format(l.Lookahead))
		}
		ways[l.From], d.Links = append(ways[l.From], l), append(d.Links, pdes.Link{From: l.From, To: l.To, Lookahead: l.Lookahead})
	}
	for i, e := range n.Events {
		first[e.LP] = append(first[e.LP], i)
	}
	d.Init = func(lp *lp, _ *station) {
		for _, i := range first[lp.ID()] {
			lp.Send(lp.ID(), n.Events[i].At, job{port: int32(i)})
		}
	}
	d.Handle = func(lp *lp, s *station, j job) {
		s.hash = Fold(s.hash, lp.Now(), lp.From(), int(j.port))
		if links := ways[lp.ID()]; len(links) > 0 {
			l := links[uint(s.turn)%uint(len(links))]
			s.turn++
			lp.Send(l.To, l.Delay, j)
		}
	}
	return nil
}

func (d *design) phold(h *scenario.PHOLD) {
	mean, remote := float64(h.Mean*d.grain), uint64(h.Remote*(1<<32))
	d.Lookahead, d.quantity = h.Lookahead*d.grain, "delay"
	d.gap = (float64(d.Lookahead) + mean) / float64(h.LPs*h.Events)
	d.Init = func(lp *lp, _ *station) {
		for range h.Events {
			lp.Send(lp.ID(), d.Lookahead+exponential(lp, mean), job{})
		}
	}
	d.Handle = func(lp *lp, s *station, j job) {
		s.hash = Fold(s.hash, lp.Now(), lp.From(), 0)
		d.sample(lp, s, j.born)
		// One draw decides whether the event leaves, and where to.
		draw, to := lp.Rand().Uint64(), lp.ID()
		if anywhere := int(draw >> 32 * uint64(h.LPs) >> 32); draw&(1<<32-1) < remote {
			to = anywhere
		}
		lp.Send(to, d.Lookahead+exponential(lp, mean), job{born: lp.Now()})
	}
}

// banyan numbers the switches stage by stage. It is wired as a butterfly: each stage
// settles one bit of a cell's row, the highest first.
func (d *design) banyan(b *scenario.Banyan) {
	rows, cell, link := 1<<(b.Stages-1), b.Cell*d.grain, b.Link*d.grain
	between := float64(cell) / (2 * b.Load)
	d.gap, d.quantity, d.Links = between/float64(rows), "delay of a cell", []pdes.Link{}
	next := func(id, port int) int {
		bit := rows >> (id/rows + 1)
		return (id+rows)&^bit | bit*port
	}
	for id := range d.LPs - rows {
		d.Links = append(d.Links, pdes.Link{From: id, To: next(id, 0), Lookahead: link}, pdes.Link{From: id, To: next(id, 1), Lookahead: link})
	}
	d.Init = func(lp *lp, _ *station) {
		if lp.ID() < rows {
			lp.Send(lp.ID(), exponential(lp, between), job{kind: generation})
		}
	}
	d.Handle = func(lp *lp, s *station, j job) {
		id := lp.ID()
		s.hash = Fold(s.hash, lp.Now(), lp.From(), int(j.port))
		if j.kind == generation {
			lp.Send(id, exponential(lp, between), j)
			j = job{born: lp.Now(), port: lp.Rand().Int32N(int32(2 * rows))}
		}
		if j.kind == arrival {
			port := j.port >> (b.Stages - 1 - id/rows) & 1
			if s.queues[port].Push(j); s.queues[port].Len() == 1 {
				lp.Send(id, cell, job{kind: departure, port: port})
			}
			return
		}
		if sent := s.queues[j.port].Pop(); id < d.LPs-rows {
			lp.Send(next(id, int(j.port)), link, sent)
		} else {
			d.sample(lp, s, sent.born)
		}
		if s.queues[j.port].Len() > 0 {
			lp.Send(id, cell, j)
		}
	}
}

func (d *design) mm1(q *scenario.MM1) {
	const source, server = 0, 1
	service := float64(q.Service * d.grain)
	d.gap, d.quantity, d.Links = service/q.Load, "time in system", []pdes.Link{{From: source, To: server}}
	d.Init = func(lp *lp, _ *station) {
		if lp.ID() == source {
			lp.Send(source, exponential(lp, d.gap), job{kind: generation})
		}
	}
	d.Handle = func(lp *lp, s *station, j job) {
		s.hash = Fold(s.hash, lp.Now(), lp.From(), int(j.kind))
		switch waiting := &s.queues[0]; j.kind {
		case generation:
			lp.Send(server, 0, job{born: lp.Now()})
			lp.Send(source, exponential(lp, d.gap), j)
		case arrival:
			if waiting.Push(j); waiting.Len() == 1 {
				lp.Send(server, exponential(lp, service), job{kind: departure})
			}
		case departure:
			if d.sample(lp, s, waiting.Pop().born); waiting.Len() > 0 {
				lp.Send(server, exponential(lp, service), j)
			}
		}
	}
}
