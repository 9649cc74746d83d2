// Package run drives one of takt's implementations on a scenario: in this process with checkpoints,
// or in parts over NATS. It knows no protocol. Each one describes its runs by a [Plan].
package run

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Options say how to run.
type Options struct {
	// Until and Seed are nil for the default, or for those of the run that is resumed.
	Until *spec.Ticks
	Seed  *uint64
	// Checkpoint is a file that is written at intervals of Every, and when the run ends, hangs
	// or is interrupted.
	Checkpoint string
	Every      time.Duration
	// Resume is a checkpoint to go on from.
	Resume string
	// Workers is 0 for the protocol's default.
	Workers int
	// Log, if set, gets every event in the form that takt audit reads.
	Log io.Writer
	// Picture draws the run for a page. A run that is drawn event by event has one worker, so that their
	// order is always the same.
	Picture bool
	// Remote, if set, has the run go over NATS, without checkpoints or a picture.
	Remote *Remote
	// Progress, if set, is called from time to time.
	Progress func(reached, until spec.Ticks)
}

const defaultSeed = 1

// Runnable is a scenario that can be run. It is a [Plan] whose type of state is hidden.
type Runnable interface {
	// Run may return a summary and an error together, if the run ended but its files could not be
	// written.
	Run(ctx context.Context, opts Options) (*report.Summary, error)
	// Distribution is nil unless Options.Remote may be set.
	Distribution() *Distribution
}

// Plan is how a protocol runs one set-up. T is the state of a run as plain data, and is part of the
// stored format of checkpoints.
type Plan[T any] struct {
	Header report.Header
	// Identity is the set-up that a checkpoint must have been made with.
	Identity setups.Setup
	// DefaultUntil is where a run stops if the user does not say.
	DefaultUntil spec.Ticks
	// Start begins a run, and Restore goes on from a checkpoint. Workers is as in [Options].
	Start   func(seed uint64, workers int) (Simulation[T], error)
	Restore func(state T, seed uint64, workers int) (Simulation[T], error)
	// OverNATS is nil for a protocol that runs in one process only.
	OverNATS *Distribution
}

// Run implements [Runnable].
func (p *Plan[T]) Run(ctx context.Context, opts Options) (*report.Summary, error) {
	if opts.Remote != nil {
		return p.runRemote(ctx, opts)
	}
	return p.runLocal(ctx, opts)
}

// Distribution implements [Runnable].
func (p *Plan[T]) Distribution() *Distribution { return p.OverNATS }

// Simulation is a run in this process.
type Simulation[T any] interface {
	// Advance runs up to a time. It returns ctx's error if ctx ends first, and can then be called
	// again. If the run hangs, the error is a [*Deadlock].
	Advance(ctx context.Context, until spec.Ticks, workers int) error
	// Span returns the earliest and the latest time that any member has reached.
	Span() (earliest, latest spec.Ticks)
	// State returns what a checkpoint stores.
	State() T
	// Summarize fills in the table, lines and fields of s. It sets s.Incomplete if the run has reached
	// its time and still lacks something.
	Summarize(s *report.Summary) Totals
}

// Observable is a Simulation that can tell of its events.
type Observable interface {
	// Observe has every later event written to log, unless that is nil. If picture is true, the events
	// are also drawn: into the story that it returns, or else into what Summarize adds.
	Observe(log *bufio.Writer, picture bool) *page.Story
}

// Totals are what a run has come to.
type Totals struct {
	Events int64
	// Results is what the digest covers.
	Results []byte
}

// addTo adds to a summary how far the run got, and the digest of its results.
func (t Totals) addTo(s *report.Summary, reached spec.Ticks) {
	const digestBytes = 16
	hash := sha256.Sum256(t.Results)
	digest := fmt.Sprintf("%x", hash[:digestBytes])

	s.How = fmt.Sprintf("at %s, %s, digest %s", s.Time.Moment(reached), report.Count(t.Events, "event"), digest)
	s.Fields["events"] = t.Events
	s.Fields["digest"] = digest
	s.Fields["time"] = reached
}

// Deadlock is the error of a run that can go no further.
type Deadlock struct {
	// Cause is the implementation's own error.
	Cause error
	// Chain has actors of which each waits for the next.
	Chain []string
}

func (d *Deadlock) Error() string { return d.Cause.Error() }

func (d *Deadlock) waits() []page.Wait {
	var waits []page.Wait
	for i, next := range d.Chain[1:] {
		waits = append(waits, page.Wait{Actor: d.Chain[i], For: []string{next}})
	}
	return waits
}

// markHung gives a summary the verdict of a run that hung.
func markHung(s *report.Summary, reason string) {
	s.Verdict = spec.Violated
	s.Word = "hung"
	s.Lines = append(s.Lines, reason)
	s.Fields["deadlock"] = reason
}

// QuoteJSON returns a name as a JSON string, for a line of a log.
func QuoteJSON(name string) []byte {
	text, _ := json.Marshal(name) // A string always has a JSON form.
	return text
}
