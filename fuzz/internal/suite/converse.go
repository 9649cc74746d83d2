package suite

import (
	"context"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
)

// Judge steps a model beside an implementation, through one case.
type Judge interface {
	// InitRequest returns the request that starts the case.
	InitRequest() wire.Request
	// Prepare completes an operation to a request. It returns false if the operation does not apply.
	// It may run ahead of Check.
	Prepare(op wire.Request) (wire.Request, bool)
	// CanFollow reports whether op can be prepared before the reply to last is known.
	CanFollow(last, op wire.Request) bool
	// Check takes each reply in turn, and moves the model on. It is not shown an init, a snapshot,
	// or a reply with an Error.
	Check(r wire.Request, got wire.Reply) *Deviation
}

// mostUnderWay bounds how many requests are sent before their replies are read.
const mostUnderWay = 1024

// Converse runs a case up to its first deviation. It sends as many requests at once as the judge
// allows, since a round trip to another process costs far more than a step.
func Converse(ctx context.Context, j Judge, ops []Op, target wire.Target, coverage Coverage) (Outcome, error) {
	c := conversation{judge: j, target: target, coverage: coverage, calls: make([]wire.Call, 0, len(ops)+1)}
	return c.hold(ctx, ops, func() []Op { return nil })
}

// conversation is the calls of one case.
type conversation struct {
	judge    Judge
	target   wire.Target
	coverage Coverage

	// calls has the latest of the count so far. When it is full it goes to earlier, so that a long run
	// is not copied again and again as it grows.
	calls   []wire.Call
	earlier [][]wire.Call
	count   int
}

// hold makes the init and then the operations. Whenever all are answered, it asks for more.
func (c *conversation) hold(ctx context.Context, ops []Op, more func() []Op) (Outcome, error) {
	batch := []wire.Request{c.judge.InitRequest()}
	for len(batch) > 0 {
		replies, err := c.target.Ask(ctx, batch)
		for i, reply := range replies {
			if batch[i].Op == "init" && !reply.OK && !wire.IsPanic(reply) {
				return Outcome{Skipped: true}, nil
			}

			call := c.record(wire.Call{Request: batch[i], Reply: reply})
			if d := checkCall(c.judge, call, c.coverage); d != nil {
				// Whatever went wrong with later requests may well follow from this, so err is dropped.
				return c.outcome(d), nil
			}
		}
		if err != nil {
			return c.outcome(nil), err
		}

		if len(ops) == 0 {
			ops = more()
		}
		batch, ops = nextBatch(c.judge, ops, batch)
	}

	c.coverage.Note(LongRun, c.count > longRunCalls)
	return c.outcome(nil), nil
}

func (c *conversation) record(call wire.Call) *wire.Call {
	if len(c.calls) == cap(c.calls) {
		c.earlier = append(c.earlier, c.calls)
		c.calls = make([]wire.Call, 0, mostUnderWay)
	}
	c.calls = append(c.calls, call)
	c.count++
	return &c.calls[len(c.calls)-1]
}

func (c *conversation) outcome(d *Deviation) Outcome {
	out := Outcome{Deviation: d, Steps: max(c.count-1, 0), Coverage: c.coverage}
	switch {
	case len(c.earlier) == 0:
		out.Calls = c.calls
	case d != nil:
		out.Calls = slices.Concat(append(c.earlier, c.calls)...)
	}
	return out
}

// checkCall judges what is the same in every protocol, and leaves the rest to j.
func checkCall(j Judge, c *wire.Call, coverage Coverage) *Deviation {
	switch {
	case c.Reply.Error != "":
		return &Deviation{
			Expected: "an answer",
			Actual:   c.Reply.Error,
			Rule:     "no failure",
			Why:      "the model allows this request",
		}
	case c.Request.Op == "init":
		return nil
	case c.Request.Op == "snapshot" && !c.Reply.OK:
		return &Deviation{
			Expected: "ok",
			Actual:   "a refusal",
			Rule:     "snapshot",
			Why:      "a state can always be saved and restored",
		}
	case c.Request.Op == "snapshot":
		coverage.Note("a snapshot is taken and restored", true)
		return nil
	}
	return j.Check(c.Request, c.Reply)
}

// nextBatch prepares the requests that can be sent together, in the memory of the last batch. It
// returns an empty batch only if no operation is left.
func nextBatch(j Judge, ops []Op, last []wire.Request) (batch []wire.Request, rest []Op) {
	batch = slices.Grow(last[:0], min(len(ops), mostUnderWay))
	for len(ops) > 0 && len(batch) < mostUnderWay {
		if len(batch) > 0 && !j.CanFollow(batch[len(batch)-1], ops[0].Request) {
			break
		}
		if r, applies := j.Prepare(ops[0].Request); applies {
			batch = append(batch, r)
		}
		ops = ops[1:]
	}
	return batch, ops
}
