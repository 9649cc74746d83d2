// Package suite generates cases, runs them against an implementation with the
// model as the judge, and shrinks those that fail.
package suite

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Source makes a generator's choices: a seeded stream, or rapid's draws in a test.
type Source interface {
	// IntN returns a number from 0 to n-1. Generators make 0 the simplest choice.
	IntN(n int) int
}

func pick[T any](src Source, options ...T) T { return options[src.IntN(len(options))] }

// oneIn is true for about one choice in n.
func oneIn(src Source, n int) bool { return src.IntN(n) == n-1 }

// Suite is one way to hold an implementation to a model.
type Suite interface {
	// Setup draws a set-up. If the user pinned one, it is that or a part of it.
	Setup(src Source, pinned scenario.Setup) scenario.Setup
	// Schedule draws about this many operations for a set-up.
	Schedule(src Source, setup scenario.Setup, length int) []Op
	// Simpler yields set-ups that are a little smaller. Some may be ill formed.
	Simpler(setup scenario.Setup) iter.Seq[scenario.Setup]
	// Run executes a case. An error means that the target could not be spoken to.
	Run(ctx context.Context, c Case, target wire.Target) (Outcome, error)
}

// Case is a set-up and a schedule. Operations that do not fit the set-up are left out.
type Case struct {
	Setup scenario.Setup
	Ops   []Op
}

// Op is a request, and in a concurrent case the client that makes it, from 1.
type Op struct {
	wire.Request
	Client int
}

// Outcome is what came of a case.
type Outcome struct {
	// Calls start with init. If there is a Deviation, they end where it shows.
	Calls     []wire.Call
	Deviation *Deviation
	// Skipped reports a shape that the implementation does not support, and Unknown
	// a history that could not be decided in time.
	Skipped, Unknown bool
	Coverage         Coverage
	// Cost is the work done beyond the calls, in calls. Varies reports that
	// another run of the case may come out differently.
	Cost   int
	Varies bool
	// Steps counts the requests after init or, where that varies, those planned.
	Steps int
}

// Deviation is an answer that the model does not allow.
type Deviation struct {
	Expected, Actual string
	// Rule is the label of what is broken, and Why says how, with numbers.
	Rule, Why string
	// Page draws an illegal history.
	Page func() ([]byte, error)
}

// Coverage counts how often each rule and boundary was exercised.
type Coverage map[string]int

func (c Coverage) note(label string, happened bool) {
	if happened {
		c[label]++
	} else if _, listed := c[label]; !listed {
		c[label] = 0
	}
}

func (c Coverage) noteTime(t spec.Ticks) {
	c.note("a time past 2^31", t >= 1<<31)
	c.note("a time past 2^32", t >= 1<<32)
	c.note("a time past 2^53", t > 1<<53)
}

const longRun = "a run of 1,000 steps or more"

// readSetup returns a set-up as it comes back from a file.
func readSetup(setup scenario.Setup) (scenario.Setup, error) {
	sc, err := scenario.Read("the set-up", strings.NewReader(setup.YAML()))
	if err != nil {
		return nil, err
	}
	return sc.Setup, nil
}

// judge steps the model beside an implementation.
type judge interface {
	// start returns the init request.
	start() wire.Request
	// prepare completes an operation, or returns false if it does not apply.
	prepare(r wire.Request) (wire.Request, bool)
	// canFollow reports whether r can be prepared before the reply to last is known.
	canFollow(last, r wire.Request) bool
	// check takes each reply in turn, and moves the model on.
	check(r wire.Request, got wire.Reply) *Deviation
}

// converse runs a case, with as many requests under way as the judge allows.
func converse(ctx context.Context, j judge, ops []Op, target wire.Target, coverage Coverage) (Outcome, error) {
	out := Outcome{Calls: make([]wire.Call, 0, len(ops)+1), Coverage: coverage}
	for batch := []wire.Request{j.start()}; len(batch) > 0; {
		replies, err := target.Ask(ctx, batch)
		for i, reply := range replies {
			out.Calls = append(out.Calls, wire.Call{Request: batch[i], Reply: reply})
			switch out.Steps = len(out.Calls) - 1; {
			case batch[i].Op == "init" && !reply.OK && !isPanic(reply):
				return Outcome{Skipped: true}, nil
			case reply.Error != "":
				out.Deviation = &Deviation{Expected: "an answer", Actual: reply.Error, Rule: "no failure", Why: "the model allows this request"}
			case batch[i].Op == "snapshot" && !reply.OK:
				out.Deviation = &Deviation{Expected: "ok", Actual: "a refusal", Rule: "snapshot", Why: "a state can always be saved and restored"}
			case batch[i].Op == "snapshot":
				coverage.note("a snapshot is taken and restored", true)
			case batch[i].Op != "init":
				out.Deviation = j.check(batch[i], reply)
			}
			if out.Deviation != nil {
				// What went wrong with later requests may well follow from this.
				return out, nil
			}
		}
		if err != nil {
			return out, err
		}
		const mostUnderWay = 1024
		for batch = slices.Grow(batch[:0], min(len(ops), mostUnderWay)); len(ops) > 0 && len(batch) < mostUnderWay; ops = ops[1:] {
			if len(batch) > 0 && !j.canFollow(batch[len(batch)-1], ops[0].Request) {
				break
			}
			if r, applies := j.prepare(ops[0].Request); applies {
				batch = append(batch, r)
			}
		}
	}
	coverage.note(longRun, len(out.Calls) > 1000)
	return out, nil
}

func isPanic(r wire.Reply) bool { return strings.HasPrefix(r.Error, "panic: ") }

func describeOK(ok bool) string { return fmt.Sprintf(`"ok": %v`, ok) }

// pacer picks who goes next among n actors: anyone, anyone but its victims, or the
// same one again. It changes its manner from time to time.
type pacer struct {
	src                   Source
	manner, left, current int
	victims               []bool
}

func newPacer(src Source, actors int) *pacer { return &pacer{src: src, victims: make([]bool, actors)} }

// next mostly returns an actor that is ready, but also probes those that are not.
// It reports whether it found that no one is ready.
func (p *pacer) next(ready func(actor int) bool) (actor int, allBlocked bool) {
	const uniform, starving, bursty = 0, 1, 2
	n := len(p.victims)
	if p.left--; p.left < 0 {
		p.manner, p.left = p.src.IntN(3), pick(p.src, 5, 20, 100)*(1+n/8)
		clear(p.victims)
		p.victims[p.src.IntN(n)] = p.manner == starving
	}
	// A burst ends with a try that fails, right at the limit.
	if p.manner == bursty && p.current >= 0 {
		if actor = p.current; !ready(actor) {
			p.current = -1
		}
		return actor, false
	}
	first := p.src.IntN(n)
	if p.manner == uniform && oneIn(p.src, 3) || oneIn(p.src, 8) && !p.victims[first] {
		return first, false
	}
	for _, victims := range []bool{false, true} {
		for k := range n {
			if actor = (first + k) % n; p.victims[actor] == victims && ready(actor) {
				p.current = actor
				return actor, false
			}
		}
	}
	return first, true
}

// magnitude returns a factor for small times, often one that takes a short run past
// 2^31, 2^32 or 2^53.
func magnitude(src Source) spec.Ticks {
	return pick[spec.Ticks](src, 1, 1, 1, 1, 1, 1000, 1<<26+1, 1<<27+1, 1<<48+1)
}

// lowerTimes yields values below t that are worth a try, from least on.
func lowerTimes(t, least spec.Ticks) iter.Seq[spec.Ticks] {
	return func(yield func(spec.Ticks) bool) {
		last := least - 1
		for _, lower := range []spec.Ticks{least, least + 1, t / 1024, t / 2, t - t/8, t - 1} {
			if last < lower && lower < t {
				if last = lower; !yield(lower) {
					return
				}
			}
		}
	}
}
