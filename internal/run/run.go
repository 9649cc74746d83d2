// Package run drives takt's implementations on a scenario, with checkpoints.
package run

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Options say how to run.
type Options struct {
	// Until and Seed are nil for the default, or for those of the run that is resumed.
	Until *spec.Ticks
	Seed  *uint64
	// Checkpoint is written once Every so long, and when the run stops for any reason.
	Checkpoint string
	Every      time.Duration
	Resume     string
	// Workers is 0 for the protocol's default.
	Workers int
	// PDES is for event-driven scenarios.
	PDES PDESOptions
	// NoFaults runs a grid without its partitions and loss.
	NoFaults bool
	// Log, if set, gets every event in the form that takt audit reads.
	Log io.Writer
	// Picture keeps the last events, for a page. The run then has one worker, so
	// that their order is always the same.
	Picture bool
	// Remote, if set, has the run go over NATS, without checkpoints or a picture.
	Remote *Remote
	// Progress, if set, is called from time to time.
	Progress func(reached, until spec.Ticks)
}

// Runnable is a scenario that can be run.
type Runnable interface {
	Run(ctx context.Context, opts Options) (*report.Summary, error)
	// IsRemote reports whether Options.Remote may be set.
	IsRemote() bool
}

// simulation is one protocol's run, whose state is plain data of type T.
type simulation[T any] interface {
	// advance returns ctx's error if that ends first, and a deadlock as one.
	advance(ctx context.Context, until spec.Ticks, workers int) error
	// span returns the earliest and latest time that any part has reached.
	span() (earliest, latest spec.Ticks)
	state() T
	// observe has every event from now on written to log, unless that is nil, and
	// added to a story if one is wanted.
	observe(log *bufio.Writer, picture bool) *page.Story
	// summarize fills in the table and lines, and returns the count of events and
	// the results that the digest covers. Incomplete says what a run that has reached its
	// time still lacks.
	summarize(s *report.Summary) (events int64, results []byte)
}

// deadlock is a run that can go no further.
type deadlock struct {
	error
	waits []page.Wait
}

// newDeadlock is for a chain of actors of which each waits for the next.
func newDeadlock(err error, chain []string) deadlock {
	d := deadlock{error: err}
	for i, name := range chain[1:] {
		d.waits = append(d.waits, page.Wait{Actor: chain[i], For: []string{name}})
	}
	return d
}

// plan is a Runnable.
type plan[T any] struct {
	header       report.Header
	setup        scenario.Setup
	defaultUntil spec.Ticks
	start        func(seed uint64, opts Options) (simulation[T], error)
	restore      func(state T, seed uint64, opts Options) (simulation[T], error)
	// names are the members or nodes, of which runPart runs some over NATS, if it is set.
	names   []string
	runPart func(context.Context, part) (totals, error)
}

// checkpoint is the root of a snapshot. Its fields, and those of each T, are a stored format.
type checkpoint[T any] struct {
	// Scenario is a hash of the set-up in its canonical form.
	Scenario [sha256.Size]byte
	Seed     uint64
	Until    spec.Ticks
	State    T
}

func (p *plan[T]) Run(ctx context.Context, opts Options) (*report.Summary, error) {
	if opts.Remote != nil {
		return p.runRemote(ctx, opts)
	}
	cp, sim, err := p.begin(opts)
	if err != nil {
		return nil, err
	}
	var log *bufio.Writer
	var story *page.Story
	if opts.Log != nil {
		log = bufio.NewWriter(opts.Log)
	}
	if log != nil || opts.Picture {
		if story = sim.observe(log, opts.Picture); story != nil {
			opts.Workers = 1
		}
	}
	save := func() error {
		if opts.Checkpoint == "" {
			return nil
		}
		cp.State = sim.state()
		return snapshot.Save(opts.Checkpoint, cp)
	}
	const longestSlice = 200 * time.Millisecond
	for saved := time.Now(); ; {
		slice, cancel := context.WithTimeout(ctx, min(opts.Every, longestSlice))
		err = sim.advance(slice, cp.Until, opts.Workers)
		paused := errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil
		if cancel(); !paused {
			break
		}
		if time.Since(saved) >= opts.Every {
			if err := save(); err != nil {
				return nil, err
			}
			saved = time.Now()
		}
		if reached, _ := sim.span(); opts.Progress != nil {
			opts.Progress(reached, cp.Until)
		}
	}
	hung, _ := errors.AsType[deadlock](err)
	s, err := p.conclude(ctx, cp, sim, err)
	if err != nil {
		return nil, err
	}
	if story != nil {
		story.Title, s.Stories = "the end of the run", []*page.Story{story}
		if hung.error != nil {
			story.Ending, story.Waits = []string{hung.Error()}, hung.waits
		}
	}
	if log != nil && log.Flush() != nil {
		return s, errors.Join(fmt.Errorf("cannot write the log: %w", log.Flush()), save())
	}
	return s, save()
}

func (p *plan[T]) begin(opts Options) (*checkpoint[T], simulation[T], error) {
	identity := sha256.Sum256([]byte(p.setup.YAML()))
	cp := &checkpoint[T]{Scenario: identity, Seed: 1, Until: p.defaultUntil}
	if opts.Resume != "" {
		err := snapshot.Load(opts.Resume, cp)
		switch {
		case cp.Scenario != identity || errors.Is(err, snapshot.ErrMismatch):
			return nil, nil, fmt.Errorf("%s: the checkpoint is not of this scenario", opts.Resume)
		case err != nil:
			return nil, nil, err
		case opts.Seed != nil && *opts.Seed != cp.Seed:
			return nil, nil, fmt.Errorf("%s: the run was started with the seed %d", opts.Resume, cp.Seed)
		}
	}
	if opts.Seed != nil {
		cp.Seed = *opts.Seed
	}
	if opts.Resume == "" {
		sim, err := p.start(cp.Seed, opts)
		cp.Until = *cmp.Or(opts.Until, &cp.Until)
		return cp, sim, err
	}
	sim, err := p.restore(cp.State, cp.Seed, opts)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", opts.Resume, err)
	}
	if opts.Until != nil && *opts.Until < cp.Until {
		if _, latest := sim.span(); latest >= *opts.Until {
			return nil, nil, fmt.Errorf("%s: the run is already at %s, and cannot stop sooner", opts.Resume, p.header.Time.Moment(latest))
		}
	}
	cp.Until = *cmp.Or(opts.Until, &cp.Until)
	return cp, sim, nil
}

func (p *plan[T]) conclude(ctx context.Context, cp *checkpoint[T], sim simulation[T], outcome error) (*report.Summary, error) {
	s := &report.Summary{Header: p.header, Fields: map[string]any{}}
	events, results := sim.summarize(s)
	reached, _ := sim.span()
	hung, isDeadlock := errors.AsType[deadlock](outcome)
	switch {
	case outcome == nil && s.Incomplete != "":
	case outcome == nil:
		s.Verdict, s.Word, reached = spec.Holds, "done", min(reached, cp.Until)
	case isDeadlock:
		s.Verdict, s.Word, s.Lines = spec.Violated, "hung", append(s.Lines, hung.Error())
		s.Fields["deadlock"] = hung.Error()
	case ctx.Err() != nil:
		s.Word, s.Incomplete = "stopped", context.Cause(ctx).Error()
	default:
		return nil, outcome
	}
	s.Fields["seed"] = cp.Seed
	p.seal(s, reached, events, results)
	return s, nil
}

// A run lasts this many of its longest step, unless that takes more than a few seconds.
const defaultSteps, defaultEvents = 10_000, 20_000_000

func quoteJSON(name string) []byte {
	text, _ := json.Marshal(name)
	return text
}
