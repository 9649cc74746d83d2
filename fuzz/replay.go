package fuzz

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Replay judges the calls of a stored failure again, on the set-up of its scenario.
// It rejects a file in which any but the last reply is wrong, or none is.
func Replay(ctx context.Context, file *tracefile.File, setup scenario.Setup) (*Failure, error) {
	p, err := protocolNamed(file.Model)
	if err != nil || !p.fits(setup) || len(file.Calls) == 0 {
		return nil, file.CallError(0, errors.New("the trace has no calls of its protocol"))
	}
	recording := &playback{calls: make([]wire.Call, len(file.Calls))}
	for i, raw := range file.Calls {
		if err := json.Unmarshal(raw, &recording.calls[i]); err != nil {
			return nil, file.CallError(i, fmt.Errorf("call %d is malformed: %w", i, err))
		}
	}
	calls := recording.calls
	var out suite.Outcome
	if concurrent, ok := p.suiteOf(calls).(suite.Concurrent); !ok {
		out, err = p.suiteOf(calls).Run(ctx, suite.Case{Setup: setup, Ops: suite.OpsOf(calls)}, recording)
	} else if recording.played = concurrent.Malformed(setup, calls); recording.played < len(calls) {
		err = errors.New("it does not fit the set-up")
	} else {
		out = concurrent.Judge(setup, calls)
	}
	switch last := len(out.Calls) - 1; {
	case err != nil:
		return nil, file.CallError(recording.played, fmt.Errorf("call %d is impossible: %w", recording.played, err))
	case out.Deviation == nil:
		return nil, file.CallError(len(calls)-1, errors.New("the model allows every reply, so the trace shows no deviation"))
	case !out.Varies && last < len(calls)-1:
		return nil, file.CallError(last, fmt.Errorf("call %d is impossible: only the last may deviate, but here the model expects: %s", last, out.Deviation.Expected))
	}
	return newFailure(file.Model, setup, out), nil
}

// playback answers from a recording.
type playback struct {
	calls  []wire.Call
	played int
}

func (p *playback) Ask(_ context.Context, requests []Request) (replies []Reply, err error) {
	for _, r := range requests {
		want, _ := r.MarshalJSON()
		if got, _ := p.calls[p.played].Request.MarshalJSON(); !bytes.Equal(got, want) {
			return replies, fmt.Errorf("its request should be %.200s", want)
		}
		replies, p.played = append(replies, p.calls[p.played].Reply), p.played+1
	}
	return replies, nil
}

func (*playback) Close() {}

// Repeat puts the requests of a failure to the implementation of cfg, as a
// regression test. A race is given many chances to show.
func Repeat(ctx context.Context, f *Failure, cfg Config) (*Report, error) {
	cfg.Protocol = f.protocol
	c, err := newCampaign(cfg)
	if err != nil {
		return nil, err
	}
	defer c.close()
	s := c.protocol.suiteOf(f.calls)
	if f.calls[0].Request.Logged {
		return nil, errors.New("the trace is from a log of a whole system, which no implementation can be asked to repeat")
	}
	if !c.isOwn() && !slices.ContainsFunc(c.protocol.suites(func(string) bool { return false }, false), func(other suite.Suite) bool { return sameType(s, other) }) {
		return nil, errors.New("only takt's own implementation can repeat this trace")
	}
	const chances = 500
	for range chances {
		out, err := s.Run(ctx, suite.Case{Setup: f.Setup, Ops: suite.OpsOf(f.calls)}, c.targets[0])
		switch c.count(out); {
		case out.Deviation != nil:
			c.report.Verdict, c.report.Failure = spec.Violated, newFailure(f.protocol, f.Setup, out)
		case ctx.Err() != nil:
			c.report.Incomplete = context.Cause(ctx).Error()
		case err != nil:
			return nil, err
		case out.Skipped:
			c.report.Incomplete = "the implementation refused the set-up"
		case out.Varies:
			continue
		}
		break
	}
	if c.report.Failure == nil && c.report.Incomplete == "" {
		c.report.Verdict = spec.Holds
	}
	return c.report, nil
}

func sameType(a, b any) bool { return reflect.TypeOf(a) == reflect.TypeOf(b) }
