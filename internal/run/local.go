package run

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

func (p *Plan[T]) runLocal(ctx context.Context, opts Options) (*report.Summary, error) {
	r, err := p.begin(opts)
	if err != nil {
		return nil, err
	}
	var log *bufio.Writer
	if opts.Log != nil {
		log = bufio.NewWriter(opts.Log)
	}
	story := r.observe(log)

	outcome, err := r.advance(ctx)
	if err != nil {
		return nil, err
	}
	s, err := r.summarize(ctx, p.Header, outcome)
	if err != nil {
		return nil, err
	}
	if story != nil {
		endStory(story, outcome)
		s.Stories = []*page.Story{story}
	}

	var logErr error
	if log != nil {
		logErr = flushLog(log)
	}
	return s, errors.Join(logErr, r.save())
}

// observe sets up the log and the picture, and returns the story that will be drawn, if any.
func (r *localRun[T]) observe(log *bufio.Writer) *page.Story {
	sim, isObservable := r.sim.(Observable)
	if !isObservable || (log == nil && !r.opts.Picture) {
		return nil
	}
	story := sim.Observe(log, r.opts.Picture)
	if story != nil {
		r.opts.Workers = 1
	}
	return story
}

// advance runs to the end in short slices of wall time. The simulation is at rest between two of
// them, so that is when checkpoints are saved and progress is shown.
//
// The outcome is why the simulation stopped, and nil if it reached its time. The error is that of
// a checkpoint.
func (r *localRun[T]) advance(ctx context.Context) (outcome, err error) {
	const longestSlice = 200 * time.Millisecond
	until := r.checkpoint.Until
	lastSaved := time.Now()
	for {
		slice, cancel := context.WithTimeout(ctx, min(r.opts.Every, longestSlice))
		outcome = r.sim.Advance(slice, until, r.opts.Workers)
		cancel()
		onlySliceEnded := errors.Is(outcome, context.DeadlineExceeded) && ctx.Err() == nil
		if !onlySliceEnded {
			return outcome, nil
		}

		if time.Since(lastSaved) >= r.opts.Every {
			if err := r.save(); err != nil {
				return nil, err
			}
			lastSaved = time.Now()
		}
		if r.opts.Progress != nil {
			reached, _ := r.sim.Span()
			r.opts.Progress(reached, until)
		}
	}
}

// summarize turns the outcome into a verdict, or returns it if it is a failure of the simulation.
func (r *localRun[T]) summarize(ctx context.Context, header report.Header, outcome error) (*report.Summary, error) {
	s := &report.Summary{Header: header, Fields: map[string]any{"seed": r.checkpoint.Seed}}
	totals := r.sim.Summarize(s)
	reached, _ := r.sim.Span()

	deadlock, isDeadlock := errors.AsType[*Deadlock](outcome)
	switch {
	case outcome == nil && s.Incomplete != "":
		// The simulation has said what it lacks, so the verdict stays inconclusive.
	case outcome == nil:
		s.Verdict = spec.Holds
		s.Word = "done"
		reached = min(reached, r.checkpoint.Until)
	case isDeadlock:
		markHung(s, deadlock.Error())
	case ctx.Err() != nil:
		s.Word = "stopped"
		s.Incomplete = context.Cause(ctx).Error()
	default:
		return nil, outcome
	}
	totals.addTo(s, reached)
	return s, nil
}

func endStory(story *page.Story, outcome error) {
	story.Title = "the end of the run"
	if deadlock, hung := errors.AsType[*Deadlock](outcome); hung {
		story.Ending = []string{deadlock.Error()}
		story.Waits = deadlock.waits()
	}
}

func flushLog(log *bufio.Writer) error {
	if err := log.Flush(); err != nil {
		return fmt.Errorf("cannot write the log: %w", err)
	}
	return nil
}
