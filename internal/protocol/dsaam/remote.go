package dsaam

import (
	"context"
	"encoding/json"
	"fmt"

	impl "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec/setups"
)

// runPart runs those of the actors that the part names, over NATS. At the end the parts tell each
// other their nodes' results, so each can report on the whole run.
func runPart[P any, W workload[P]](
	ctx context.Context, setup *setups.DSAAM, actors []actor[P, W], part run.Part,
) (run.PartResult, error) {
	handlers := attach(setup, actors)
	indexOf := map[string]int{}
	for n, name := range setup.Nodes {
		indexOf[name] = n
	}

	nodes := remote.DSAAM[P]{
		Setup:    setup,
		Handlers: map[string]impl.Handler[P]{},
		Until:    part.Until,
		Start:    func(name string, n *impl.Node[P]) error { return actors[indexOf[name]].begin(n) },
		Result:   func(name string) any { return actors[indexOf[name]].result() },
	}
	for _, name := range part.Names {
		nodes.Handlers[name] = handlers[indexOf[name]]
	}
	if part.Log != nil {
		nodes.Observe = logTasks(part.Log, setup)
	}

	told, err := remote.RunDSAAM(ctx, part.Conn, nodes, part.Options)
	if err != nil {
		return run.PartResult{}, err
	}
	results := make([]nodeResult, len(setup.Nodes))
	for n, name := range setup.Nodes {
		if json.Unmarshal(told[name], &results[n]) != nil {
			return run.PartResult{}, fmt.Errorf("the part with %q gave no result of the workload", name)
		}
	}
	return tabulate(setup, results), nil
}
