package fuzz

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/suites"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/tracefile"
)

// Replay judges the calls of a stored failure again, on the set-up of its scenario. It rejects a file
// in which any but the last reply is wrong, or none is.
func Replay(ctx context.Context, file *tracefile.File, setup setups.Setup) (*Failure, error) {
	p, err := suites.Named(file.Model)
	if err != nil || !p.Fits(setup) || len(file.Calls) == 0 {
		return nil, file.CallError(0, errors.New("the trace has no calls of its protocol"))
	}

	calls := make([]wire.Call, len(file.Calls))
	for i, raw := range file.Calls {
		if err := json.Unmarshal(raw, &calls[i]); err != nil {
			return nil, file.CallError(i, fmt.Errorf("call %d is malformed: %w", i, err))
		}
	}

	var opening wire.Opening
	_ = json.Unmarshal(file.Calls[0], &opening) // It has just been read as a call, which has that field too.
	s, err := suiteOfTrace(p, setup, calls, opening.Habit)
	if err != nil {
		return nil, impossibleCall(file, 0, err)
	}

	out, impossible, err := judgeRecording(ctx, s, setup, calls)
	if err != nil {
		return nil, impossibleCall(file, impossible, err)
	}
	if out.Deviation == nil {
		err := errors.New("the model allows every reply, so the trace shows no deviation")
		return nil, file.CallError(len(calls)-1, err)
	}
	if !out.Varies && len(out.Calls) < len(calls) {
		err := fmt.Errorf("only the last may deviate, but here the model expects: %s", out.Deviation.Expected)
		return nil, impossibleCall(file, len(out.Calls)-1, err)
	}

	f := newFailure(p.Name, setup, out)
	f.habit = opening.Habit
	return f, nil
}

// suiteOfTrace returns the suite that made some calls, under the rules of their set-up. It accepts only
// the named habit, if there is one.
func suiteOfTrace(p *suite.Protocol, setup setups.Setup, calls []wire.Call, habit string) (suite.Suite, error) {
	p, err := p.As("", setup)
	if err != nil {
		return nil, err
	}
	if habit == "" {
		return p.SuiteOf(calls), nil
	}

	for _, known := range p.Habits {
		if known.Name == habit {
			return known.Suite, nil
		}
	}
	return nil, fmt.Errorf("the rules of the scenario have no habit %.80q", habit)
}

func impossibleCall(file *tracefile.File, index int, cause error) error {
	return file.CallError(index, fmt.Errorf("call %d is impossible: %w", index, cause))
}

// judgeRecording has a suite judge stored calls. With an error, it returns the index of the call that
// the suite could not have made.
func judgeRecording(
	ctx context.Context, s suite.Suite, setup setups.Setup, calls []wire.Call,
) (out suite.Outcome, impossible int, err error) {
	if history, isConcurrent := s.(suite.HistoryJudge); isConcurrent {
		if i := history.FirstMalformed(setup, calls); i >= 0 {
			return suite.Outcome{}, i, errors.New("it does not fit the set-up")
		}
		return history.JudgeHistory(setup, calls), 0, nil
	}

	recording := &playback{calls: calls}
	out, err = s.Run(ctx, suite.Case{Setup: setup, Ops: suite.OpsOf(calls)}, recording)
	return out, recording.played, err
}

// playback is a [wire.Target] that answers from a recording, as long as the requests are the same.
type playback struct {
	calls  []wire.Call
	played int
}

func (p *playback) Ask(_ context.Context, requests []Request) ([]Reply, error) {
	var replies []Reply
	for _, r := range requests {
		recorded := p.calls[p.played]
		want, _ := r.MarshalJSON()
		got, _ := recorded.Request.MarshalJSON()
		if !bytes.Equal(got, want) {
			return replies, fmt.Errorf("its request should be %.200s", want)
		}

		replies = append(replies, recorded.Reply)
		p.played++
	}
	return replies, nil
}

func (*playback) Close() {}

// chancesToRepeat is how often a race is run before it counts as mended.
const chancesToRepeat = 500

// Repeat puts the requests of a failure to the implementation of cfg, as a regression test. A race is
// given many chances to show.
func Repeat(ctx context.Context, f *Failure, cfg Config) (*Report, error) {
	p, _ := suites.Named(f.protocol) // The calls were made by one of its suites.
	rules, err := p.As(cfg.Implementation, f.Setup)
	if err != nil {
		return nil, err
	}

	cfg.Protocol = f.protocol
	cfg.Implementation = rules.Implementation
	c, err := newCampaign(cfg)
	if err != nil {
		return nil, err
	}
	defer c.close()

	if f.calls[0].Request.Logged {
		return nil, errors.New(
			"the trace is from a log of a whole system, which no implementation can be asked to repeat")
	}
	s, err := suiteOfTrace(p, f.Setup, f.calls, f.habit)
	if err != nil {
		return nil, err
	}
	if s.OwnOnly() && !c.isOwn() {
		return nil, errors.New("only takt's own implementation can repeat this trace")
	}

	out, err := c.repeat(ctx, s, suite.Case{Setup: f.Setup, Ops: suite.OpsOf(f.calls)})
	report := c.report
	switch {
	case out.Deviation != nil:
		report.Verdict = spec.Violated
		report.Failure = newFailure(f.protocol, f.Setup, out)
		report.Failure.habit = f.habit
	case ctx.Err() != nil:
		report.Incomplete = context.Cause(ctx).Error()
	case err != nil:
		return nil, err
	case out.Skipped:
		report.Incomplete = "the implementation refused the set-up"
	case report.Incomplete == "":
		report.Verdict = spec.Holds
	}
	return report, nil
}

// repeat runs a case, and again for as long as it passes but may come out differently. It counts every
// run, and returns the last.
func (c *campaign) repeat(ctx context.Context, s suite.Suite, failed suite.Case) (suite.Outcome, error) {
	for chance := 1; ; chance++ {
		out, err := s.Run(ctx, failed, c.targets[0])
		c.report.count(out)

		passed := err == nil && out.Deviation == nil && !out.Skipped
		if !passed || !out.Varies || chance == chancesToRepeat || ctx.Err() != nil {
			return out, err
		}
	}
}
