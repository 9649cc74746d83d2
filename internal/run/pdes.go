package run

import (
	"bufio"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// PDESOptions are those of an event-driven run.
type PDESOptions struct {
	// Kernel is empty for the scenario's.
	Kernel string
	// Verify checks rollbacks, and Effort reports what the kernel did.
	Verify, Effort bool
}

// PDES returns the run of an event-driven workload.
func PDES(setup *scenario.PDES, summary string) Runnable {
	begin := func(opts Options, open func(workload.Options) (*workload.Run, error)) (_ simulation[workload.State], err error) {
		r := &pdesRun{setup: setup, effort: opts.PDES.Effort, options: pdes.Options{Kernel: setup.Kernel, Workers: opts.Workers, Verify: opts.PDES.Verify}}
		if name := opts.PDES.Kernel; name != "" {
			i := slices.Index(scenario.KernelNames(), name)
			if i < 0 {
				return nil, fmt.Errorf("unknown kernel %.40q; choose from %s", name, strings.Join(scenario.KernelNames(), ", "))
			}
			r.options.Kernel = pdes.Kernel(i)
		}
		if r.options.Verify {
			r.options.Kernel = pdes.Sequential
		}
		r.Run, err = open(workload.Options{Options: r.options})
		return r, err
	}
	return &plan[workload.State]{
		header: report.Header{Model: "pdes", Summary: summary, Time: setup.Time}, setup: setup, defaultUntil: setup.Until,
		start: func(seed uint64, opts Options) (simulation[workload.State], error) {
			return begin(opts, func(o workload.Options) (*workload.Run, error) { return workload.New(setup, seed, o) })
		},
		restore: func(state workload.State, _ uint64, opts Options) (simulation[workload.State], error) {
			return begin(opts, func(o workload.Options) (*workload.Run, error) { return workload.Restore(setup, state, o) })
		},
	}
}

type pdesRun struct {
	*workload.Run
	setup   *scenario.PDES
	options pdes.Options
	effort  bool
}

func (r *pdesRun) advance(ctx context.Context, until spec.Ticks, _ int) error {
	return r.Advance(ctx, until)
}

func (r *pdesRun) span() (earliest, latest spec.Ticks) { return r.Now(), r.Latest() }

func (r *pdesRun) state() workload.State { return r.State() }

func (*pdesRun) observe(*bufio.Writer, bool) *page.Story { return nil }

func (r *pdesRun) summarize(s *report.Summary) (events int64, results []byte) {
	s.Table = report.Table{Key: "lps", Columns: []string{"name", "events"}, Unshown: r.setup.Relay == nil}
	if r.Placed() != nil {
		s.Table.Columns = append(s.Table.Columns, "processor")
	}
	var counts []float64
	for id := range r.setup.LPs() {
		handled, hash := r.LP(id)
		events, results, counts = events+handled, fmt.Appendln(results, handled, hash), append(counts, float64(handled))
		row := []any{r.nameOf(id), handled}
		if r.Placed() != nil {
			row = append(row, r.Placed().Placement[id])
		}
		s.Table.Rows = append(s.Table.Rows, row)
	}
	if s.Heat = page.Counts("Events of each LP", counts, r.nameOf); r.setup.Relay == nil {
		results = fmt.Appendln(results, r.tellStatistics(s))
	}
	if placed, machine := r.Placed(), r.setup.Placement; placed != nil {
		s.Fields["placement"] = map[string]any{"before": placed.Before, "after": placed.After, "exchanges": placed.Exchanges}
		s.Lines = append(s.Lines, fmt.Sprintf("placed on a %s %s by %s: axis changes %d → %d, %s cost %.0f → %.0f",
			strings.ReplaceAll(strings.Trim(fmt.Sprint(machine.Shape), "[]"), " ", "×"), machine.Topology, report.Count(placed.Exchanges, "exchange"),
			placed.Before.AxisChanges, placed.After.AxisChanges, machine.Cost, placed.Before.Cost, placed.After.Cost))
	}
	if n := r.setup.Relay; n != nil && r.options.Kernel == pdes.Conservative && slices.ContainsFunc(n.Links, func(l scenario.Link) bool { return l.Lookahead == 0 && l.From != l.To }) {
		s.Lines = append(s.Lines, "LPs that no lookahead parts stayed on one worker; check shows whether they would hang on several")
	}
	if r.options.Verify {
		s.Lines = append(s.Lines, "every event was rolled back once, and each rollback restored its LP")
	}
	if r.effort {
		r.tellEffort(s)
	}
	return events, results
}

func (r *pdesRun) nameOf(id int) string {
	switch {
	case r.setup.Relay != nil:
		return r.setup.Relay.LPs[id]
	case r.setup.MM1 != nil:
		return []string{"source", "server"}[id]
	case r.setup.Banyan != nil:
		rows := r.setup.LPs() / r.setup.Banyan.Stages
		return fmt.Sprintf("stage-%d-row-%d", id/rows, id%rows)
	}
	return "lp-" + strconv.Itoa(id)
}

// tellStatistics returns what of them the digest covers.
func (r *pdesRun) tellStatistics(s *report.Summary) []any {
	stats := r.Statistics()
	if wanted := r.setup.Statistics; wanted != nil && wanted.Precision > 0 && !stats.Precise {
		s.Incomplete = fmt.Sprintf("the precision of %.4g%% was not reached in this time", 100*wanted.Precision)
	}
	if math.IsInf(stats.HalfWidth, 1) {
		s.Lines = append(s.Lines, "mean "+stats.Quantity+": the run is too short for two batches; give a later --until")
		return nil
	}
	s.Fields["statistics"] = map[string]any{
		"quantity": stats.Quantity, "mean": stats.Mean, "half_width": stats.HalfWidth, "confidence": stats.Confidence,
		"batches": stats.Batches, "samples": stats.Samples, "correlation": stats.Correlation,
	}
	s.Lines = append(s.Lines, fmt.Sprintf("mean %s: %s (%.4g%% confidence, %s in %s batches)", stats.Quantity,
		report.Interval(s.Time.InUnit(stats.Mean), s.Time.InUnit(stats.HalfWidth), s.Time.Unit), 100*stats.Confidence, report.Count(stats.Samples, "sample"), report.Number(stats.Batches)))
	if stats.TooShort {
		s.Lines = append(s.Lines, fmt.Sprintf("neighbouring batches are correlated (%.2f), so the interval is too narrow: use longer ones, or a longer run", stats.Correlation))
	}
	return []any{stats.Mean, stats.Samples}
}

func (r *pdesRun) tellEffort(s *report.Summary) {
	e := r.Effort()
	parts := []string{report.Count(e.Rounds, "round")}
	switch s.Fields["effort"] = e; r.options.Kernel {
	case pdes.Conservative:
		parts = append(parts, report.Count(e.NullMessages, "null message"))
	case pdes.Optimistic:
		parts = append(parts, report.Count(e.Rollbacks, "rollback")+" of "+report.Count(e.Undone, "event"), report.Count(e.AntiMessages, "anti-message"))
	}
	s.Lines = append(s.Lines, fmt.Sprintf("%s on %s: %s", r.options.Kernel, report.Count(r.options.Threads(), "worker"), strings.Join(append(parts, report.Count(e.Migrations, "migration")), ", ")))
}
