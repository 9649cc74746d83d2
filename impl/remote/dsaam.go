package remote

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// DSAAM describes some nodes of a system, whose others are in other processes.
type DSAAM[P any] struct {
	Setup *scenario.DSAAM
	// Handlers has the part's nodes, by name. They are called from one goroutine.
	Handlers map[string]dsaam.Handler[P]
	// Until is the time before which every task is done. All parts must agree on it.
	Until spec.Ticks
	// Codec puts payloads on the wire. Its zero value uses JSON.
	Codec Codec[P]

	// Start, if set, is called for each node before the run, and may raise events.
	Start func(name string, n *dsaam.Node[P]) error
	// Observe is as for [dsaam.System.Observe].
	Observe func(node int, task dsaam.Task, next spec.Ticks)
	// Result, if set, gives a small value for each node at its end. Every part gets all of them.
	Result func(name string) any
}

// RunDSAAM runs a part until all parts have finished, and returns the results by node.
// If it fails, or ctx ends, the other parts stop too.
func RunDSAAM[P any](ctx context.Context, conn *nats.Conn, part DSAAM[P], opts Options) (map[string]json.RawMessage, error) {
	if err := part.Setup.Validate(); err != nil {
		return nil, err
	}
	opts.Agreement = fmt.Sprint(part.Until, " ", opts.Agreement)
	s, err := newSession(conn, part.Setup, part.Setup.Nodes, slices.Collect(maps.Keys(part.Handlers)), opts)
	if err != nil {
		return nil, err
	}
	const inboxSize = 4096
	r := &dsaamRun[P]{DSAAM: part, session: s, flows: make([]*flow[P], len(part.Setup.Flows)), inbox: make(chan func(), inboxSize)}
	if err := r.build(); err != nil {
		return nil, err
	}
	for _, f := range r.border {
		if f.emits && s.Wait {
			if f.history, err = newHistory(); err != nil {
				return nil, err
			}
			defer f.history.close()
		}
	}
	for _, f := range r.border {
		r.listen(f)
	}
	if err := s.join(ctx); err != nil {
		return nil, err
	}
	if err := s.close(r.run(ctx)); err != nil {
		return nil, err
	}
	return s.results(), nil
}

type dsaamRun[P any] struct {
	DSAAM[P]
	session *session
	nodes   []node[P]
	// turn is the node that was tried last.
	turn int
	// flows has nil for those that the part has no end of. Those in border have an end elsewhere.
	flows, border []*flow[P]
	// inbox has what has arrived, so that only the goroutine of the run touches its state.
	inbox chan func()
	// frame and decoded are reused, to keep messages off the heap.
	frame   []byte
	decoded dsaam.Message[P]
}

type node[P any] struct {
	*dsaam.Node[P]
	index int
	// sinks has, for each input port, the node's place among the sinks of the flow.
	sinks []int
}

func (r *dsaamRun[P]) build() error {
	isLocal, slots := func(n int) bool { _, ok := r.Handlers[r.Setup.Nodes[n]]; return ok }, 0
	for i := range r.Setup.Flows {
		declared := &r.Setup.Flows[i]
		if !isLocal(declared.From) && !slices.ContainsFunc(declared.To, isLocal) {
			continue
		}
		if slots += declared.Buffer; slots > queue.MaxBuffered {
			return fmt.Errorf("flow %q: the buffers hold more than the limit of %d messages for a run", declared.Name, queue.MaxBuffered)
		}
		if r.flows[i] = newFlow[P](i, declared, isLocal); !r.flows[i].emits || len(r.flows[i].local) < len(declared.To) {
			r.border = append(r.border, r.flows[i])
		}
	}
	for index, name := range r.Setup.Nodes {
		if !isLocal(index) {
			continue
		}
		n, err := dsaam.NewNode(r.Setup, index, r.Handlers[name])
		if err == nil && r.Start != nil {
			err = r.Start(name, n)
		}
		if err != nil {
			return err
		}
		var sinks []int
		for _, port := range n.Ports() {
			sinks = append(sinks, slices.Index(r.Setup.Flows[port.Flow].To, index))
		}
		r.nodes = append(r.nodes, node[P]{n, index, sinks})
	}
	return nil
}

func (r *dsaamRun[P]) run(ctx context.Context) error {
	s, finished := r.session, false
	for {
		idle, err := r.work()
		if err != nil {
			return err
		}
		sends := slices.ContainsFunc(r.border, func(f *flow[P]) bool { return f.history != nil && f.told < f.count })
		if err := r.flush(); err != nil {
			return err
		}
		if !finished && !slices.ContainsFunc(r.nodes, func(n node[P]) bool { return n.Next().Time < r.Until }) {
			if finished, err = true, r.finish(); err != nil {
				return err
			}
		}
		// With a history, sending can make room too.
		if !idle || sends {
			r.post(func() {})
		}
		select {
		case deliver := <-r.inbox:
			deliver()
			for range len(r.inbox) {
				(<-r.inbox)()
			}
		case <-s.again:
			r.repeat()
		case <-s.over:
			return nil
		case <-s.ctx.Done():
			return context.Cause(s.ctx)
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// post may drop a delivery, as the network may.
func (r *dsaamRun[P]) post(deliver func()) {
	select {
	case r.inbox <- deliver:
	default:
	}
}

// work does tasks until none is left, or for so long that others should hear of them.
// Quick handlers thus fill a frame, and slow ones do not hold their messages back.
func (r *dsaamRun[P]) work() (idle bool, err error) {
	const slice = 250 * time.Microsecond
	for start := time.Now(); !idle; {
		idle = true
		for range r.nodes {
			r.turn = (r.turn + 1) % len(r.nodes)
			moved, err := r.step(r.nodes[r.turn])
			if idle = idle && !moved; err != nil || (moved && time.Since(start) > slice) {
				return false, err
			}
		}
	}
	return true, nil
}

func (r *dsaamRun[P]) step(n node[P]) (moved bool, err error) {
	task := n.Next()
	var m *dsaam.Message[P]
	switch f, sink := r.flows[task.Flow], n.sinks[task.Port]; {
	case task.Time >= r.Until:
		return false, nil
	case task.Emits && f.hasRoom():
		if m, err = n.Emit(); err == nil {
			err = r.emit(f, m)
		}
	case !task.Emits && f.consumed[sink] < f.count:
		m = f.at(f.consumed[sink])
		err = n.Consume(m)
		f.consumed[sink]++
	default:
		return false, nil
	}
	if err == nil && r.Observe != nil {
		r.Observe(n.index, task, m.Next)
	}
	return true, err
}

// repeat asks sources for what may have been lost, and shares the waits that a deadlock would consist of.
func (r *dsaamRun[P]) repeat() {
	for _, f := range r.border {
		if !f.emits {
			r.grant(f, true)
		}
	}
	var waits []wait
	for _, n := range r.nodes {
		task := n.Next()
		if f := r.flows[task.Flow]; !task.Emits && task.Time < r.Until && f.IsInstant() && f.consumed[n.sinks[task.Port]] == f.count {
			waits = append(waits, wait{r.Setup.Nodes[n.index], r.Setup.Nodes[f.From], task.Time})
		}
	}
	r.session.mu.Lock()
	defer r.session.mu.Unlock()
	r.session.own.Waits = waits
}

func (r *dsaamRun[P]) finish() (err error) {
	results := map[string]json.RawMessage{}
	for _, name := range r.session.own.Names {
		if r.Result != nil {
			if results[name], err = json.Marshal(r.Result(name)); err != nil {
				return err
			}
		}
	}
	r.session.finish(results)
	return nil
}
