package fuzz

import (
	"context"
	"errors"
	"iter"

	"github.com/taktsim/takt/fuzz/internal/suite"
)

const casesPerBatch = 16

// Batch is what some cases came to, as plain data that can cross a network.
type Batch struct {
	Cases, Steps, Skipped int
	Coverage              map[string]int
	Incomplete            string
	// Failed reports a deviation. The campaign then runs these cases itself, to shrink it.
	Failed bool
}

// Spread has each of this many batches run by a [Worker], wherever it likes, and yields them in order.
type Spread func(ctx context.Context, batches int) iter.Seq2[Batch, error]

// Worker runs batches of one campaign. Like the campaign, it keeps one process for
// all of them, so that state which outlives an init can show.
type Worker struct{ campaign *campaign }

// NewWorker returns a worker for the campaign that cfg describes. It must be closed.
func NewWorker(cfg Config) (*Worker, error) {
	cfg.Workers = 1
	c, err := newCampaign(cfg)
	if err != nil {
		return nil, err
	}
	return &Worker{c}, nil
}

// Close ends the worker's process.
func (w *Worker) Close() { w.campaign.close() }

// Run runs the batch with an index.
func (w *Worker) Run(ctx context.Context, index int) (Batch, error) {
	c := w.campaign
	if index < 0 || index > (c.Cases-1)/casesPerBatch {
		return Batch{}, errors.New("the campaign has no such batch")
	}
	if c.report = (&Report{Coverage: map[string]int{}}); c.suites == nil {
		if err := c.greet(ctx); err != nil {
			return Batch{}, err
		}
	}
	for _, t := range c.round(ctx, index*casesPerBatch, casesPerBatch) {
		if t.err != nil || t.outcome.Deviation != nil {
			return Batch{Failed: true}, t.err
		}
		c.count(t.outcome)
	}
	r := c.report
	return Batch{Cases: r.Cases, Steps: r.Steps, Skipped: r.Skipped, Coverage: r.Coverage, Incomplete: r.Incomplete}, nil
}

func (c *campaign) runSpread(ctx context.Context) error {
	done := 0
	for b, err := range c.Spread(ctx, (c.Cases+casesPerBatch-1)/casesPerBatch) {
		if err != nil {
			return err
		}
		if b.Failed {
			c.report.Incomplete = "a worker saw a deviation that did not happen again here"
			return c.judge(ctx, c.round(ctx, done, casesPerBatch))
		}
		if b.Cases+b.Skipped != min(casesPerBatch, c.Cases-done) {
			return errors.New("a worker did not run the cases that it was given")
		}
		c.add(b)
		if done += b.Cases + b.Skipped; c.Progress != nil {
			c.Progress(done, c.report.Steps)
		}
	}
	if done < c.Cases {
		c.report.Incomplete = "not every batch was run"
	}
	return nil
}

func (c *campaign) count(out suite.Outcome) {
	b := Batch{Cases: 1, Steps: out.Steps, Coverage: out.Coverage}
	if out.Skipped {
		b = Batch{Skipped: 1}
	} else if out.Unknown {
		b.Incomplete = "a concurrent history could not be decided in time"
	}
	c.add(b)
}

func (c *campaign) add(b Batch) {
	r := c.report
	if r.Cases, r.Steps, r.Skipped = r.Cases+b.Cases, r.Steps+b.Steps, r.Skipped+b.Skipped; b.Incomplete != "" {
		r.Incomplete = b.Incomplete
	}
	for label, n := range b.Coverage {
		r.Coverage[label] += n
	}
}
