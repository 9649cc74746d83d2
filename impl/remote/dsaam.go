package remote

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// DSAAM describes a part that has some nodes of a system, whose others are in other processes.
type DSAAM[P any] struct {
	// Setup is the whole system. All parts must agree on it.
	Setup *setups.DSAAM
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

// RunDSAAM runs a part until all parts have finished, and returns the results by node. If it fails,
// or ctx ends, the other parts stop too. Of a [DSAAM], only Setup, Handlers and Until are required.
//
// With [Options.Wait], the part keeps all that it sends to other parts in temporary files, which grow
// with the run. A part that is restarted catches up from those.
func RunDSAAM[P any](
	ctx context.Context, conn *nats.Conn, part DSAAM[P], opts Options,
) (map[string]json.RawMessage, error) {
	if err := part.Setup.Validate(); err != nil {
		return nil, err
	}

	opts.Agreement = fmt.Sprintf("%v %s", part.Until, opts.Agreement)
	claimed := slices.Collect(maps.Keys(part.Handlers))
	s, err := newSession(conn, part.Setup, part.Setup.Nodes, claimed, opts)
	if err != nil {
		return nil, err
	}
	s.findDeadlock = findCircularWait

	r, err := newDSAAMRun(part, s)
	if err != nil {
		return nil, err
	}
	if s.Wait {
		defer r.closeHistories()
		if err := r.openHistories(); err != nil {
			return nil, err
		}
	}

	r.subscribe()
	if err := s.join(ctx); err != nil {
		return nil, err
	}
	runErr := r.run(ctx)
	if err := s.close(runErr); err != nil {
		return nil, err
	}
	return s.results(), nil
}
