package remote

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/internal/queue"
)

const (
	inboxSize = 4096
	// timeSlice is for how long a part does tasks before it tells the others of them. Quick handlers
	// thus fill a frame, and slow ones do not hold their messages back.
	timeSlice = 250 * time.Microsecond
)

// dsaamRun is a part at work. One goroutine runs all its nodes, and only that one touches their state
// and that of the flows. The connection's goroutines hand it what arrives through the inbox.
type dsaamRun[P any] struct {
	DSAAM[P]
	session *session
	// nodes are those of this part, and turn is the index of the one that was tried last.
	nodes []node[P]
	turn  int
	// flows goes with the set-up's flows. It has nil for those that the part has no end of.
	flows []*flow[P]
	// border has the flows with one end here, and another in another part.
	border []*flow[P]
	// inbox has a function for each message that has arrived, which takes it in.
	inbox chan func()
	// frame and decoded are reused, to keep messages off the heap.
	frame   []byte
	decoded dsaam.Message[P]
}

// node is a node of this part.
type node[P any] struct {
	*dsaam.Node[P]
	// index is its place among the set-up's nodes.
	index int
	// sinks has, for each input port, the node's place among the sinks of the flow.
	sinks []int
}

func newDSAAMRun[P any](part DSAAM[P], s *session) (*dsaamRun[P], error) {
	r := &dsaamRun[P]{DSAAM: part, session: s, inbox: make(chan func(), inboxSize)}
	if err := r.buildFlows(); err != nil {
		return nil, err
	}
	for index := range r.Setup.Nodes {
		if !r.isLocal(index) {
			continue
		}
		if err := r.addNode(index); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *dsaamRun[P]) isLocal(node int) bool {
	_, hasHandler := r.Handlers[r.Setup.Nodes[node]]
	return hasHandler
}

func (r *dsaamRun[P]) buildFlows() error {
	r.flows = make([]*flow[P], len(r.Setup.Flows))
	buffered := 0
	for i := range r.Setup.Flows {
		declared := &r.Setup.Flows[i]
		if !r.isLocal(declared.From) && !slices.ContainsFunc(declared.To, r.isLocal) {
			continue
		}

		buffered += declared.Buffer
		if buffered > queue.MaxBuffered {
			const format = "flow %q: the buffers hold more than the limit of %d messages for a run"
			return fmt.Errorf(format, declared.Name, queue.MaxBuffered)
		}

		f := newFlow[P](i, declared, r.isLocal)
		r.flows[i] = f
		if f.crossesBorder() {
			r.border = append(r.border, f)
		}
	}
	return nil
}

func (r *dsaamRun[P]) addNode(index int) error {
	name := r.Setup.Nodes[index]
	n, err := dsaam.NewNode(r.Setup, index, r.Handlers[name])
	if err != nil {
		return err
	}
	if r.Start != nil {
		if err := r.Start(name, n); err != nil {
			return err
		}
	}

	var sinks []int
	for _, port := range n.Ports() {
		sinks = append(sinks, slices.Index(r.Setup.Flows[port.Flow].To, index))
	}
	r.nodes = append(r.nodes, node[P]{Node: n, index: index, sinks: sinks})
	return nil
}

// subscribe listens to the far end of each flow that crosses the border.
func (r *dsaamRun[P]) subscribe() {
	s := r.session
	for _, f := range r.border {
		f.frameSubject = s.subject("flow", f.Name)
		f.creditSubject = s.subject("credit", f.Name)
		if f.hasSource {
			s.subscribe(f.creditSubject, func(data []byte) error { return r.receiveCredit(f, data) })
		} else {
			s.subscribe(f.frameSubject, func(data []byte) error { return r.receiveFrame(f, data) })
		}
	}
}

// run works, sends and receives in turn, until all parts have finished. It goes on after its own
// nodes have, since other parts may still ask for messages that they have missed.
func (r *dsaamRun[P]) run(ctx context.Context) error {
	s := r.session
	hasFinished := false
	for {
		isIdle, err := r.work()
		if err != nil {
			return err
		}
		mayGoOn := !isIdle || slices.ContainsFunc(r.border, (*flow[P]).sendingMayMakeRoom)
		if err := r.flush(); err != nil {
			return err
		}

		if !hasFinished && !r.hasTasksLeft() {
			hasFinished = true
			if err := r.finish(); err != nil {
				return err
			}
		}

		if mayGoOn {
			// This keeps the select from blocking, but still gives its other cases their chance.
			r.post(func() {})
		}
		select {
		case deliver := <-r.inbox:
			deliver()
			r.drainInbox()
		case <-s.mustRepeat:
			r.repeatCredits()
			r.shareWaits()
		case <-s.over:
			return nil
		case <-s.ctx.Done():
			return context.Cause(s.ctx)
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// post has the run's goroutine call deliver. If the inbox is full it drops the delivery, which is no
// worse than what the network may do.
func (r *dsaamRun[P]) post(deliver func()) {
	select {
	case r.inbox <- deliver:
	default:
	}
}

// drainInbox takes in what is in the inbox now. What arrives meanwhile has to wait, or a busy sender
// could keep the nodes from working.
func (r *dsaamRun[P]) drainInbox() {
	for range len(r.inbox) {
		deliver := <-r.inbox
		deliver()
	}
}

// work gives each node a task in turn, until none can do one or the time slice is used up. It reports
// whether it was the former.
func (r *dsaamRun[P]) work() (isIdle bool, err error) {
	start := time.Now()
	for {
		anyMoved := false
		for range r.nodes {
			r.turn = (r.turn + 1) % len(r.nodes)
			moved, err := r.step(r.nodes[r.turn])
			if err != nil {
				return false, err
			}
			if moved && time.Since(start) > timeSlice {
				return false, nil
			}
			anyMoved = anyMoved || moved
		}
		if !anyMoved {
			return true, nil
		}
	}
}

// step does a node's next task, if there is room for that output or a message for that input.
func (r *dsaamRun[P]) step(n node[P]) (moved bool, err error) {
	task := n.Next()
	if task.Time >= r.Until {
		return false, nil
	}

	f := r.flows[task.Flow]
	sink := n.sinks[task.Port]
	var m *dsaam.Message[P]
	switch {
	case task.Emits && f.canEmit():
		m, err = n.Emit()
		if err != nil {
			return false, err
		}
		if err := r.emit(f, m); err != nil {
			return false, err
		}
	case !task.Emits && f.hasMessageFor(sink):
		m = f.at(f.consumed[sink])
		if err := n.Consume(m); err != nil {
			return false, err
		}
		f.consumed[sink]++
	default:
		return false, nil
	}

	if r.Observe != nil {
		r.Observe(n.index, task, m.Next)
	}
	return true, nil
}

// flush tells other parts what has been emitted and consumed since the last time.
func (r *dsaamRun[P]) flush() error {
	for _, f := range r.border {
		if f.hasSource {
			if err := r.sendFrames(f); err != nil {
				return err
			}
		} else if f.totalConsumed() != f.credited {
			r.sendCredit(f, false)
		}
	}
	return nil
}

func (r *dsaamRun[P]) hasTasksLeft() bool {
	for _, n := range r.nodes {
		if n.Next().Time < r.Until {
			return true
		}
	}
	return false
}

// finish hands the nodes' results to the session.
func (r *dsaamRun[P]) finish() error {
	results := map[string]json.RawMessage{}
	if r.Result != nil {
		for _, name := range r.session.own.Names {
			result, err := json.Marshal(r.Result(name))
			if err != nil {
				return err
			}
			results[name] = result
		}
	}
	r.session.finish(results)
	return nil
}
