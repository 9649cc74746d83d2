package run

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// runCountupPart lets members step as fast as they may. The root ends at its time,
// and the others as far behind it as they must.
func runCountupPart(ctx context.Context, setup *scenario.Countup, p part) (sum totals, err error) {
	tree, err := remote.JoinCountup(ctx, p.conn, setup, p.names, p.Options)
	if err != nil {
		return sum, err
	}
	defer func() { tree.Close(err) }()
	if p.log != nil {
		tree.Observe = func(member string, clock spec.Ticks) {
			_, _ = fmt.Fprintf(p.log, `{"member":%s,"time":%d}`+"\n", quoteJSON(member), clock)
		}
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var members sync.WaitGroup
	for _, name := range slices.Compact(slices.Sorted(slices.Values(p.names))) {
		members.Go(func() {
			m := tree.Member(name)
			var now spec.Ticks
			var err error
			for err == nil && ctx.Err() == nil && (now < p.until || name != setup.Members[0].Name) {
				now, err = m.Await(ctx)
			}
			if err != nil && !errors.Is(err, remote.ErrEnded) {
				stop(err)
			} else if ctx.Err() == nil {
				m.End()
			}
		})
	}
	if members.Wait(); ctx.Err() != nil {
		return sum, context.Cause(ctx)
	}
	clocks, err := tree.Finish(ctx)
	sum.table = report.Table{Key: "members", Columns: []string{"name", "clock"}}
	for _, m := range setup.Members {
		row := []any{m.Name, nil}
		if clock, told := clocks[m.Name]; told {
			row[1], sum.events = clock, sum.events+int64(clock/m.Step)
		}
		sum.table.Rows, sum.results = append(sum.table.Rows, row), fmt.Appendln(sum.results, row[1])
	}
	return sum, err
}

// nodeResult is what a node has come to.
type nodeResult struct {
	Emitted, Consumed int64
	Result            string
}

func (r *dsaamRun[P, W]) runPart(ctx context.Context, p part) (totals, error) {
	handlers, indexOf := r.handlers(), map[string]int{}
	for n, name := range r.setup.Nodes {
		indexOf[name] = n
	}
	nodes := remote.DSAAM[P]{
		Setup: r.setup, Handlers: map[string]dsaam.Handler[P]{}, Until: p.until,
		Start:  func(name string, n *dsaam.Node[P]) error { return r.actors[indexOf[name]].begin(n) },
		Result: func(name string) any { return r.actors[indexOf[name]].result() },
	}
	for _, name := range p.names {
		nodes.Handlers[name] = handlers[indexOf[name]]
	}
	if p.log != nil {
		nodes.Observe = logDSAAM(p.log, r.setup)
	}
	told, err := remote.RunDSAAM(ctx, p.conn, nodes, p.Options)
	results := make([]nodeResult, len(r.setup.Nodes))
	for n := 0; err == nil && n < len(results); n++ {
		if json.Unmarshal(told[r.setup.Nodes[n]], &results[n]) != nil {
			err = fmt.Errorf("the part with %q gave no result of the workload", r.setup.Nodes[n])
		}
	}
	return totalsOf(r.setup, results), err
}

func totalsOf(setup *scenario.DSAAM, results []nodeResult) totals {
	sum := totals{table: report.Table{Key: "nodes", Columns: []string{"name", "emitted", "consumed", "result"}}}
	for n, r := range results {
		sum.events, sum.results = sum.events+r.Consumed, fmt.Appendln(sum.results, r.Emitted, r.Consumed, r.Result)
		sum.table.Rows = append(sum.table.Rows, []any{setup.Nodes[n], r.Emitted, r.Consumed, r.Result})
	}
	return sum
}
