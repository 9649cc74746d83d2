// Package watch follows a running Hakoniwa for takt watch, and puts what it sees into words.
package watch

import (
	"context"
	"slices"
	"time"

	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/spec"
)

const (
	// interval is the time between two samples.
	interval = 100 * time.Millisecond
	// oneLook is how long --once watches a live run. That is enough to measure its speed.
	oneLook = 1200 * time.Millisecond
	// longLook is the most that it waits for steps to be inferred.
	longLook = 10 * time.Second
	// longestOutage is for how long memory may be unreadable. It is for a moment when a conductor starts.
	longestOutage = 3 * time.Second
)

// Options say how to watch.
type Options struct {
	// Scenario may be nil.
	Scenario *hakoniwa.Scenario
	// Stall is how long a member may keep the others waiting.
	Stall time.Duration
	// Once ends the watch after one look.
	Once bool
	// AwaitsSteps makes that look last a little longer, if that may reveal the assets' steps.
	AwaitsSteps bool
	// Show, if set, is called after each sample of a live run.
	Show func(*hakoniwa.Status)
}

// Run watches until the run is found to be frozen or to have ended, or until ctx ends. It returns the
// last status. A copy has only one.
//
// A run that froze a moment ago looks like one that is healthy. So if nothing moves when the watch is
// to end, it goes on for the second or so that it takes to tell.
func Run(ctx context.Context, source *hakoniwa.Source, opts Options) (*hakoniwa.Status, error) {
	known := hakoniwa.Options{Scenario: opts.Scenario, Stall: opts.Stall}
	if !source.IsLive {
		return hakoniwa.NewCopyMonitor(source.First, known).Status(), nil
	}
	if source.SeesProcesses {
		known.Probe = hakoniwa.ProbeProcess
	}

	start := time.Now()
	monitor := hakoniwa.NewMonitor(source.First, start, known)
	for {
		sample, err := nextSample(source)
		if err != nil {
			return nil, err
		}
		monitor.Observe(sample, time.Now())
		status := monitor.Status()
		if status.Verdict() == spec.Violated || status.Condition == hakoniwa.Ended {
			return status, nil
		}
		isToEnd := ctx.Err() != nil || opts.hasLookedEnough(status, time.Since(start))
		if isToEnd && !status.MayHaveJustFrozen {
			return status, nil
		}
		if opts.Show != nil {
			opts.Show(status)
		}
	}
}

// nextSample waits until a sample is due, and takes it.
func nextSample(source *hakoniwa.Source) (*hakoniwa.Sample, error) {
	giveUp := time.Now().Add(longestOutage)
	for {
		time.Sleep(interval)
		sample, err := source.Read()
		if err == nil || time.Now().After(giveUp) {
			return sample, err
		}
	}
}

func (o Options) hasLookedEnough(s *hakoniwa.Status, elapsed time.Duration) bool {
	lacksStep := func(m hakoniwa.Member) bool { return m.Step == 0 }
	if o.AwaitsSteps && s.Condition == hakoniwa.Healthy && slices.ContainsFunc(s.Members, lacksStep) {
		return o.Once && elapsed >= longLook
	}
	return o.Once && elapsed >= oneLook
}
