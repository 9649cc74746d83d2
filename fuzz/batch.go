package fuzz

import (
	"context"
	"errors"
	"iter"
)

// Batch is what some cases came to, as plain data that can cross a network.
//
// Deprecated: Only takt's own commands need this, for their --server. Use [Config.Workers].
type Batch struct {
	// These are as in a [Report].
	Cases, Steps, Skipped int
	Coverage              map[string]int
	Incomplete            string

	// Failed reports a deviation. The campaign then runs these cases itself, to shrink it.
	Failed bool
}

// Spread has each of this many batches run by a [Worker], wherever it likes, and yields them in order.
//
// Deprecated: Only takt's own commands need this, for their --server. Use [Config.Workers].
type Spread func(ctx context.Context, batches int) iter.Seq2[Batch, error]

// Worker runs batches of one campaign. Like the campaign, it keeps one process for all of them, so
// that state which outlives an init can show.
//
// Deprecated: Only takt's own commands need this, for their --server. Use [Config.Workers].
type Worker struct{ campaign *campaign }

// NewWorker returns a worker for the campaign that cfg describes. It must be closed.
//
// Deprecated: Only takt's own commands need this, for their --server. Use [Config.Workers].
func NewWorker(cfg Config) (*Worker, error) {
	cfg.Workers = 1
	c, err := newCampaign(cfg)
	if err != nil {
		return nil, err
	}
	return &Worker{campaign: c}, nil
}

// Close ends the worker's process.
func (w *Worker) Close() { w.campaign.close() }

// Run runs the batch with an index.
func (w *Worker) Run(ctx context.Context, index int) (Batch, error) {
	c := w.campaign
	if index < 0 || index >= c.batches() {
		return Batch{}, errors.New("the campaign has no such batch")
	}
	if c.suites == nil {
		if err := c.chooseSuites(ctx); err != nil {
			return Batch{}, err
		}
	}

	r := newReport()
	for _, t := range c.runRound(ctx, index*casesPerBatch, casesPerBatch) {
		if !t.passed() {
			return Batch{Failed: true}, t.err
		}
		r.count(t.outcome)
	}
	return Batch{
		Cases:      r.Cases,
		Steps:      r.Steps,
		Skipped:    r.Skipped,
		Coverage:   r.Coverage,
		Incomplete: r.Incomplete,
	}, nil
}

// Revision says which workers draw the same cases for cfg as this version of takt does: 1 for all of
// them, and 2 for those that know of implementations and long cases.
//
// Deprecated: Only takt's own commands need this, for their --server. Use [Config.Workers].
func Revision(cfg Config) (int, error) {
	c, err := newCampaign(cfg)
	if err != nil {
		return 0, err
	}
	defer c.close()

	// No adapter has to be asked: its own suites are among these, whatever features it has.
	c.suites = c.protocol.Suites(nil)
	for number := range min(c.cases, usualCases) {
		if c.longSuiteFor(number) != nil {
			return 2, nil
		}
	}
	if c.report.Implementation != "" {
		return 2, nil
	}
	return 1, nil
}

// batches returns how many the cases make up. The last may be short.
func (c *campaign) batches() int { return (c.cases-1)/casesPerBatch + 1 }

// runSpread is like run, but only adds up what the workers say. A batch that failed is run again
// here, since a failure does not cross the network.
func (c *campaign) runSpread(ctx context.Context) error {
	done := 0
	for b, err := range c.cfg.Spread(ctx, c.batches()) {
		if err != nil {
			return err
		}

		size := min(casesPerBatch, c.cases-done)
		if b.Failed {
			// Run drops this remark if the deviation does happen again.
			c.report.Incomplete = "a worker saw a deviation that did not happen again here"
			return c.judge(ctx, c.runRound(ctx, done, size))
		}
		if b.Cases+b.Skipped != size {
			return errors.New("a worker did not run the cases that it was given")
		}

		c.report.add(b)
		done += size
		c.reportProgress(done)
	}

	if done < c.cases {
		c.report.Incomplete = "not every batch was run"
	}
	return nil
}
