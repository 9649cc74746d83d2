package run

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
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
	// Names is this process's part. If it is empty, the process runs all of the
	// scenario, as several parts with a connection each.
	Names []string
}

// part is what one part is to do.
type part struct {
	remote.Options
	conn  *nats.Conn
	names []string
	seed  uint64
	until spec.Ticks
	// log is nil, or takes whole lines from any goroutine.
	log io.Writer
}

// totals are of the whole run, and the same in every part.
type totals struct {
	table   report.Table
	events  int64
	results []byte
}

type sharedLog struct {
	sync.Mutex
	*bufio.Writer
}

func (l *sharedLog) Write(line []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.Writer.Write(line)
}

func (p *plan[T]) IsRemote() bool { return p.runPart != nil }

func (p *plan[T]) runRemote(ctx context.Context, opts Options) (*report.Summary, error) {
	const mostParts = 16
	seed, until := *cmp.Or(opts.Seed, new(uint64(1))), *cmp.Or(opts.Until, &p.defaultUntil)
	groups := [][]string{opts.Remote.Names}
	if len(opts.Remote.Names) == 0 {
		groups = slices.Collect(slices.Chunk(p.names, (len(p.names)+mostParts-1)/mostParts))
	}
	shared, log := part{Options: opts.Remote.Options, seed: seed, until: until}, &sharedLog{Writer: bufio.NewWriter(opts.Log)}
	if shared.Agreement = fmt.Sprint(seed, until); opts.Log != nil {
		shared.log = log
	}
	var parts sync.WaitGroup
	sums, errs := make([]totals, len(groups)), make([]error, len(groups))
	others, stopOthers := context.WithCancelCause(ctx)
	defer stopOthers(nil)
	for i, names := range groups {
		parts.Go(func() {
			own := shared
			if own.conn, errs[i] = opts.Remote.Connect(others); errs[i] == nil {
				defer own.conn.Close()
				own.names = names
				sums[i], errs[i] = p.runPart(others, own)
			}
			if errs[i] != nil {
				stopOthers(errs[i])
			}
		})
	}
	parts.Wait()
	if err := log.Flush(); err != nil {
		return nil, fmt.Errorf("cannot write the log: %w", err)
	}
	s := &report.Summary{Header: p.header, Fields: map[string]any{"seed": seed}, How: "over NATS"}
	// The cause is the first error, and the others only follow from it.
	halt, halted := errors.AsType[*remote.Halt](context.Cause(others))
	switch {
	case cmp.Or(errs...) == nil:
		s.Verdict, s.Word, s.Table = spec.Holds, "done", sums[0].table
		p.seal(s, until, sums[0].events, sums[0].results)
	case halted && halt.Deadlock:
		s.Verdict, s.Word, s.Lines, s.Fields["deadlock"] = spec.Violated, "hung", []string{halt.Reason}, halt.Reason
	case halted || ctx.Err() != nil:
		s.Word, s.Incomplete = "stopped", report.Printable(context.Cause(others).Error())
	default:
		return nil, context.Cause(others)
	}
	return s, nil
}

// seal adds how far a run got, and the digest of its results.
func (p *plan[T]) seal(s *report.Summary, reached spec.Ticks, events int64, results []byte) {
	digest := fmt.Sprintf("%x", sha256.Sum256(results))[:32]
	s.How = fmt.Sprintf("at %s, %s, digest %s", p.header.Time.Moment(reached), report.Count(events, "event"), digest)
	s.Fields["events"], s.Fields["digest"], s.Fields["time"] = events, digest, reached
}
