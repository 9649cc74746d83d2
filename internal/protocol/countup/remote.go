package countup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// distribution says how a tree runs in parts over NATS.
func distribution(setup *setups.Countup) *run.Distribution {
	d := &run.Distribution{
		Names:    memberNames(setup),
		Federate: func(core string) []string { return federate(setup, core) },
		RunPart: func(ctx context.Context, part run.Part) (run.PartResult, error) {
			return runPart(ctx, setup, part)
		},
	}
	if setup.Advance == setups.CatchUp && setup.Links == setups.Instant {
		d.LogNotes = []string{"assets caught up with copies of their cores' clocks, " +
			`so audit the log with "links: delayed" in the scenario`}
	}
	return d
}

// federate returns the names of a core and of its assets, or nil if there is no such core.
func federate(setup *setups.Countup, name string) []string {
	core := slices.IndexFunc(setup.Members, func(m setups.Member) bool { return m.Name == name && m.IsCore() })
	if core < 0 {
		return nil
	}
	names := []string{name}
	for _, m := range setup.Members {
		if m.Parent == core && !m.IsCore() {
			names = append(names, m.Name)
		}
	}
	return names
}

// runPart lets the part's members step as fast as they may. The root ends at its time, and the
// others as far behind it as they must.
func runPart(ctx context.Context, setup *setups.Countup, part run.Part) (_ run.PartResult, err error) {
	tree, err := remote.JoinCountup(ctx, part.Conn, setup, part.Names, part.Options)
	if err != nil {
		return run.PartResult{}, err
	}
	// The other parts are told why this one left.
	defer func() { tree.Close(err) }()
	if part.Log != nil {
		tree.Observe = func(member string, clock spec.Ticks) {
			_, _ = fmt.Fprintf(part.Log, `{"member":%s,"time":%d}`+"\n", run.QuoteJSON(member), clock)
		}
	}

	ctx, stopAll := context.WithCancelCause(ctx)
	defer stopAll(nil)
	var members sync.WaitGroup
	for _, name := range slices.Compact(slices.Sorted(slices.Values(part.Names))) {
		isRoot := name == setup.Members[0].Name
		members.Go(func() {
			if err := runMember(ctx, tree.Member(name), isRoot, part.Until); err != nil {
				stopAll(err)
			}
		})
	}
	members.Wait()
	if ctx.Err() != nil {
		return run.PartResult{}, context.Cause(ctx)
	}

	clocks, err := tree.Finish(ctx)
	return resultOf(setup, clocks), err
}

// runMember steps a member until it is the root and has reached its time, or can go no further
// because others have ended.
func runMember(ctx context.Context, member *remote.Member, isRoot bool, until spec.Ticks) error {
	var now spec.Ticks
	for ctx.Err() == nil && (!isRoot || now < until) {
		var err error
		now, err = member.Await(ctx)
		if errors.Is(err, remote.ErrEnded) {
			break
		}
		if err != nil {
			return err
		}
	}
	if ctx.Err() == nil {
		member.End()
	}
	return nil
}

// resultOf tabulates the last clocks. A member that did not tell its own has an empty cell.
func resultOf(setup *setups.Countup, clocks map[string]spec.Ticks) run.PartResult {
	result := run.PartResult{Table: report.Table{Key: "members", Columns: []string{"name", "clock"}}}
	for _, m := range setup.Members {
		var cell any
		if clock, told := clocks[m.Name]; told {
			cell = clock
			result.Events += int64(clock / m.Step)
		}
		result.Table.Rows = append(result.Table.Rows, []any{m.Name, cell})
		result.Results = fmt.Appendln(result.Results, cell)
	}
	return result
}
