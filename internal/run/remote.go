package run

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// Remote says how a run goes over NATS.
type Remote struct {
	remote.Options
	Connect func(context.Context) (*nats.Conn, error)
	// Names is this process's part. If it is empty, the process runs all of the scenario, as several
	// parts with a connection each.
	Names []string
}

// Distribution is how a protocol runs one set-up in parts.
type Distribution struct {
	// Names are the members or nodes that are shared out among the parts.
	Names []string
	// Federate, if set, returns the names of a core and of its assets, or nil if there is no such core.
	Federate func(core string) []string
	// RunPart returns when the whole run has ended.
	RunPart func(context.Context, Part) (PartResult, error)
	// LogNotes are what the user must know to audit a log of such a run.
	LogNotes []string
}

// Part is what one part is to do.
type Part struct {
	remote.Options
	Conn  *nats.Conn
	Names []string
	Seed  uint64
	Until spec.Ticks
	// Log is nil, or takes whole lines from any goroutine.
	Log io.Writer
}

// PartResult is of the whole run, and the same in every part.
type PartResult struct {
	Totals
	Table report.Table
}

// sharedLog lets the parts of this process write to one log.
type sharedLog struct {
	mu     sync.Mutex
	writer *bufio.Writer
}

func (l *sharedLog) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.writer.Write(line)
}

func (p *Plan[T]) runRemote(ctx context.Context, opts Options) (*report.Summary, error) {
	common := Part{
		Options: opts.Remote.Options,
		Seed:    valueOr(opts.Seed, defaultSeed),
		Until:   valueOr(opts.Until, p.DefaultUntil),
	}
	common.Agreement = fmt.Sprint(common.Seed, common.Until)
	s := &report.Summary{Header: p.Header, Fields: map[string]any{"seed": common.Seed}, How: "over NATS"}
	log := bufio.NewWriter(opts.Log)
	if opts.Log != nil {
		common.Log = &sharedLog{writer: log}
		s.Notes = p.OverNATS.LogNotes
	}

	result, cause := p.OverNATS.runParts(ctx, opts.Remote, common)
	if err := flushLog(log); err != nil {
		return nil, err
	}

	halt, halted := errors.AsType[*remote.Halt](cause)
	switch {
	case cause == nil:
		s.Verdict = spec.Holds
		s.Word = "done"
		s.Table = result.Table
		result.addTo(s, common.Until)
	case halted && halt.Deadlock:
		markHung(s, halt.Reason)
	case halted || ctx.Err() != nil:
		s.Word = "stopped"
		s.Incomplete = report.Printable(cause.Error())
	default:
		return nil, cause
	}
	return s, nil
}

// runParts runs the parts of this process side by side. The first that fails stops the others, and
// its error is returned, since theirs only follow from it.
func (d *Distribution) runParts(ctx context.Context, how *Remote, common Part) (PartResult, error) {
	groups := [][]string{how.Names}
	if len(how.Names) == 0 {
		groups = d.split()
	}
	ctx, stopAll := context.WithCancelCause(ctx)
	defer stopAll(nil)

	results := make([]PartResult, len(groups))
	errs := make([]error, len(groups))
	var parts sync.WaitGroup
	for i, names := range groups {
		parts.Go(func() {
			part := common
			part.Names = names
			part.Conn, errs[i] = how.Connect(ctx)
			if errs[i] == nil {
				defer part.Conn.Close()
				results[i], errs[i] = d.RunPart(ctx, part)
			}
			if errs[i] != nil {
				stopAll(errs[i])
			}
		})
	}
	parts.Wait()

	if errors.Join(errs...) != nil {
		return PartResult{}, context.Cause(ctx)
	}
	return results[0], nil
}

// split shares all the names out among a few parts.
func (d *Distribution) split() [][]string {
	const mostParts = 16
	perPart := (len(d.Names) + mostParts - 1) / mostParts
	return slices.Collect(slices.Chunk(d.Names, perPart))
}
