package run

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// gridState is a stored format.
type gridState struct {
	Runs     []swarm.State
	NoFaults bool
}

// gridRun has one run for each seed, and takes them forward together. The first has the digest and the picture.
type gridRun struct {
	setup    *scenario.Grid
	runs     []*swarm.Run
	seed     uint64
	noFaults bool
	field    *page.Field
	// full says that a history is.
	full string
}

// Grid returns the run of a swarm on shards.
func Grid(setup *scenario.Grid, summary string) Runnable {
	fresh := func(opts Options) *gridRun {
		r := &gridRun{setup: new(*setup), noFaults: opts.NoFaults}
		if opts.NoFaults {
			r.setup.Partitions, r.setup.Loss, r.setup.Runs = nil, nil, 1
		}
		return r
	}
	// A checkpoint is of the same scenario whatever the history, so that a run which has outgrown it can go on.
	identity := *setup
	identity.History = 1
	return &plan[gridState]{
		header: report.Header{Model: "grid", Summary: summary}, setup: &identity, defaultUntil: spec.Ticks(setup.Until),
		start: func(seed uint64, opts Options) (simulation[gridState], error) {
			r := fresh(opts)
			r.seed = seed
			for i := range r.setup.Runs {
				run, err := swarm.New(r.setup, seed+uint64(i), grid.Options{Workers: opts.Workers})
				if err != nil {
					return nil, err
				}
				r.runs = append(r.runs, run)
			}
			return r, nil
		},
		restore: func(state gridState, seed uint64, opts Options) (simulation[gridState], error) {
			r := fresh(opts)
			if r.seed = seed; state.NoFaults != opts.NoFaults || len(state.Runs) != r.setup.Runs {
				return nil, errors.New("--no-faults must be as it was when the run began")
			}
			for _, stored := range state.Runs {
				run, err := swarm.Restore(r.setup, stored, grid.Options{Workers: opts.Workers})
				if err != nil {
					return nil, err
				}
				r.runs = append(r.runs, run)
			}
			return r, nil
		},
	}
}

func (r *gridRun) advance(ctx context.Context, until spec.Ticks, _ int) error {
	if until > scenario.MaxSteps {
		return errors.New("a grid can run up to its limit of 2^30 steps")
	}
	for step, _ := r.span(); step < until; step++ {
		for i, run := range r.runs {
			if run.Now() > int(step) {
				continue
			}
			c, err := run.Step()
			if _, isFull := errors.AsType[*grid.HistoryFull](err); isFull {
				r.full = fmt.Sprintf("with the seed %d, %v", r.seed+uint64(i), err)
				return nil
			} else if err != nil {
				return err
			} else if i == 0 && r.field != nil {
				r.draw(c)
			}
			if ctx.Err() != nil && (step+1 < until || i+1 < len(r.runs)) {
				return ctx.Err()
			}
		}
	}
	return nil
}

func (r *gridRun) span() (earliest, latest spec.Ticks) {
	return spec.Ticks(r.runs[len(r.runs)-1].Now()), spec.Ticks(r.runs[0].Now() - 1)
}

func (r *gridRun) state() gridState {
	state := gridState{NoFaults: r.noFaults}
	for _, run := range r.runs {
		state.Runs = append(state.Runs, run.State())
	}
	return state
}

func (r *gridRun) observe(*bufio.Writer, bool) *page.Story {
	r.field = page.NewField(r.setup)
	r.draw(swarm.Comparison{})
	return nil
}

func (r *gridRun) draw(c swarm.Comparison) {
	run := r.runs[0]
	frame := r.field.Begin(run.Now())
	if frame == nil {
		return
	}
	frame.Marked, frame.Differing, frame.Wrong, frame.Lost, frame.Doubled = c.Marked, c.Differing, c.Wrong, c.Lost, c.Doubled
	for cell, age := range run.Marks() {
		r.field.Mark(cell, age)
	}
	strays := map[*swarm.Entity]bool{}
	for _, e := range c.Strays {
		strays[e] = true
		r.field.Plot(&frame.Strays, e.ID, e.At)
	}
	for _, e := range c.Missing {
		r.field.Plot(&frame.Missing, e.ID, e.At)
	}
	for e := range run.Entities() {
		if !strays[e] {
			r.field.Plot(&frame.Right, e.ID, e.At)
		}
	}
}

func (r *gridRun) summarize(s *report.Summary) (events int64, results []byte) {
	first := r.runs[0]
	for _, e := range slices.SortedStableFunc(first.Entities(), func(a, b *swarm.Entity) int { return cmp.Compare(a.ID, b.ID) }) {
		results = fmt.Appendln(results, *e)
	}
	s.Table = report.Table{Key: "runs", Unshown: true, Columns: []string{
		"seed", "inconsistent_steps", "marked", "differing", "peak_marked", "peak_differing", "peak_wrong", "peak_lost", "peak_doubled", "history", "rerun", "reused",
	}}
	for i, run := range r.runs {
		t, e := run.Tally, run.Effort()
		s.Table.Rows = append(s.Table.Rows, []any{r.seed + uint64(i), t.Steps, t.Sum.Marked, t.Sum.Differing, t.Peak.Marked, t.Peak.Differing, t.Peak.Wrong, t.Peak.Lost, t.Peak.Doubled, t.Held, e.Rerun, e.Reused})
	}
	consistent := !slices.ContainsFunc(r.runs, func(run *swarm.Run) bool { return run.Tally.Steps > 0 && run.Tally.Last == run.Now() })
	s.Field, s.Fields["consistent"] = r.field, consistent
	switch last := slices.MaxFunc(r.runs, func(a, b *swarm.Run) int { return a.Tally.Last - b.Tally.Last }).Tally.Last; {
	case last == 0:
		s.Lines = []string{"no shard was ever inconsistent"}
	case consistent:
		r.tellDivergence(s)
		s.Lines = append(s.Lines, fmt.Sprintf("from step %d on, every shard is consistent and equals the run without faults", last+1))
	default:
		r.tellDivergence(s)
		s.Lines = append(s.Lines, "shards are still inconsistent; one step without faults would correct them")
	}
	if r.full != "" {
		s.Word, s.Incomplete = "stopped", r.full
	}
	steps, _ := r.span()
	return int64(steps) * int64(r.setup.Entities), results
}

// tellDivergence takes each run for a batch.
func (r *gridRun) tellDivergence(s *report.Summary) {
	statistics := map[string]any{"confidence": 0.9}
	mean := func(key, unit string, of func(*swarm.Run) float64) string {
		var batches []batchmeans.Sum
		for _, run := range r.runs {
			batches = append(batches, batchmeans.Sum{Count: 1, Total: of(run)})
		}
		e := batchmeans.Of(batches, 0.9)
		if statistics[key] = e.Mean; len(batches) == 1 {
			return report.Figure(e.Mean) + unit
		}
		statistics[key+report.HalfWidth] = e.HalfWidth
		return report.Interval(e.Mean, e.HalfWidth, "") + unit
	}
	peak := func(key string, of func(swarm.Divergence) int64) string {
		return mean(key, "", func(run *swarm.Run) float64 { return float64(of(run.Tally.Peak)) })
	}
	percent := func(key string, of func(*swarm.Run) (part, whole int64)) string {
		return mean(key, "%", func(run *swarm.Run) float64 {
			part, whole := of(run)
			return 100 * float64(part) / float64(max(whole, 1))
		})
	}
	if len(r.runs) > 1 {
		s.Lines = []string{fmt.Sprintf("means of %d seeds, with 90%% confidence:", len(r.runs))}
	}
	cells := r.setup.AllCells().Size()
	s.Fields["statistics"], s.Lines = statistics, append(s.Lines,
		fmt.Sprintf("  cells at the peak     %s marked and %s really different, of %s",
			peak("peak_marked", func(d swarm.Divergence) int64 { return d.Marked }), peak("peak_differing", func(d swarm.Divergence) int64 { return d.Differing }), report.Number(cells.X*cells.Y)),
		fmt.Sprintf("  over the whole run    %s of the marked cells really differed",
			percent("differing_percent", func(run *swarm.Run) (int64, int64) { return run.Tally.Sum.Differing, run.Tally.Sum.Marked })),
		fmt.Sprintf("  entities at the peak  %s wrong, %s lost, %s doubled",
			peak("peak_wrong", func(d swarm.Divergence) int64 { return d.Wrong }), peak("peak_lost", func(d swarm.Divergence) int64 { return d.Lost }), peak("peak_doubled", func(d swarm.Divergence) int64 { return d.Doubled })),
		fmt.Sprintf("  corrections           ran %s of the logic again",
			percent("rerun_percent", func(run *swarm.Run) (int64, int64) {
				return run.Effort().Rerun, run.Effort().Rerun + run.Effort().Reused
			})),
	)
}
