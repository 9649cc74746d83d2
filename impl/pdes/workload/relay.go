package workload

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// relay is a network in which an LP passes each event on along its next link in turn. A job's port
// is the event's index among the set-up's first events.
type relay struct {
	*setups.Relay
	// linksFrom has the links of each LP, in the order in which it takes them.
	linksFrom [][]setups.Link
	// firstEvents has the indexes of the events with which each LP starts.
	firstEvents [][]int
}

func (m *model) defineRelay(setup *setups.Relay, base spec.Timebase) error {
	if err := checkRunnable(setup, base); err != nil {
		return err
	}

	r := &relay{
		Relay:       setup,
		linksFrom:   make([][]setups.Link, m.LPs),
		firstEvents: make([][]int, m.LPs),
	}
	for _, link := range setup.Links {
		r.linksFrom[link.From] = append(r.linksFrom[link.From], link)
		m.Links = append(m.Links, pdes.Link{From: link.From, To: link.To, Lookahead: link.Lookahead})
	}
	for i, e := range setup.Events {
		r.firstEvents[e.LP] = append(r.firstEvents[e.LP], i)
	}

	m.Init = r.start
	m.Handle = r.handle
	return nil
}

// checkRunnable refuses a relay that is wrong on purpose, so that a check can show the fault.
func checkRunnable(setup *setups.Relay, base spec.Timebase) error {
	if setup.Unflushed {
		return errors.New("only a GVT that counts the messages in transit is implemented; check shows why")
	}
	for _, link := range setup.Links {
		if link.Delay < link.Lookahead {
			return fmt.Errorf("the link from %s to %s has a lookahead of %s, which is more than its delay; "+
				"check shows what would happen", setup.LPs[link.From], setup.LPs[link.To], base.Format(link.Lookahead))
		}
	}
	return nil
}

func (r *relay) start(lp *lp, _ *station) {
	for _, i := range r.firstEvents[lp.ID()] {
		lp.Send(lp.ID(), r.Events[i].At, job{port: int32(i)})
	}
}

func (r *relay) handle(lp *lp, s *station, j job) {
	s.hash = fold(s.hash, lp.Now(), lp.From(), int(j.port))

	links := r.linksFrom[lp.ID()]
	if len(links) == 0 {
		return
	}
	// The remainder is unsigned, so that no turn in a checkpoint can give a negative index.
	link := links[uint(s.turn)%uint(len(links))]
	s.turn++
	lp.Send(link.To, link.Delay, j)
}
