package suite

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/scenario"
)

// Shrink returns a smaller case that still fails, within a fixed budget of calls.
// It leaves a pinned set-up as it is.
func Shrink(ctx context.Context, s Suite, target wire.Target, c Case, failed Outcome, pinned bool) (Case, Outcome) {
	sh := shrinker{suite: s, target: target, budget: 400_000, random: rand.New(rand.NewPCG(1, 1))}
	sh.adopt(c, failed)
	for before := []float64(nil); !slices.Equal(before, sh.size); {
		before = sh.size
		if !pinned {
			sh.simplifySetup(ctx)
		}
		sh.dropOps(ctx)
		sh.reschedule(ctx, sh.best.Setup, 20)
	}
	return sh.best, sh.outcome
}

type shrinker struct {
	suite  Suite
	target wire.Target
	random *rand.Rand
	budget int

	best    Case
	outcome Outcome
	size    []float64
}

// sizeOf orders cases: by their members or flows, then their calls, then their numbers.
func sizeOf(setup scenario.Setup, calls int) []float64 {
	parts, numbers := 0, 0.0
	add := func(values ...float64) {
		for _, v := range values {
			numbers += math.Log1p(v)
		}
	}
	switch s := setup.(type) {
	case *scenario.Countup:
		add(float64(s.Guard), float64(s.Advance), float64(s.Report))
		for _, m := range s.Members {
			add(float64(m.Step), float64(m.MaxDelay))
			parts++
		}
	case *scenario.DSAAM:
		for _, f := range s.Flows {
			add(float64(f.Kind), float64(f.Start), float64(f.Lookahead), float64(f.Buffer))
			for _, period := range f.Periods {
				add(float64(period))
			}
			parts += len(f.To)
		}
	default:
		text := setup.YAML()
		parts = strings.Count(text, "\n")
		for digits := range strings.FieldsFuncSeq(text, func(r rune) bool { return r < '0' || r > '9' }) {
			number, _ := strconv.ParseFloat(digits, 64)
			add(number)
		}
	}
	return []float64{float64(parts), float64(calls), numbers}
}

func (sh *shrinker) adopt(c Case, out Outcome) {
	// A history keeps only the calls that matter to its check, but to happen again it needs the others.
	if !out.Varies {
		c.Ops = OpsOf(out.Calls)
	}
	sh.best, sh.outcome, sh.size = c, out, sizeOf(c.Setup, len(out.Calls))
}

// OpsOf returns the schedule that makes these calls, which start with init.
func OpsOf(calls []wire.Call) []Op {
	ops := make([]Op, len(calls)-1)
	for i, c := range calls[1:] {
		ops[i] = Op{c.Request, c.Client}
	}
	return ops
}

// try adopts c if it fails and is smaller. A race gets several chances to show.
func (sh *shrinker) try(ctx context.Context, c Case) bool {
	const perRun, chances = 20, 8
	for chance := 0; sh.budget > 0 && chance < chances; chance++ {
		out, err := sh.suite.Run(ctx, c, sh.target)
		if sh.budget -= len(out.Calls) + out.Cost + perRun; err != nil {
			sh.budget = 0
		}
		if out.Deviation != nil && slices.Compare(sizeOf(c.Setup, len(out.Calls)), sh.size) < 0 {
			sh.adopt(c, out)
			return true
		}
		if !out.Varies || out.Deviation != nil {
			break
		}
	}
	return false
}

func (sh *shrinker) simplifySetup(ctx context.Context) {
	for improved := true; improved; {
		improved = false
		for setup := range sh.suite.Simpler(sh.best.Setup) {
			if sh.budget <= 0 {
				return
			}
			if setup.Validate() != nil || slices.Compare(sizeOf(setup, len(sh.outcome.Calls)), sh.size) >= 0 {
				continue
			}
			// Other numbers often need another schedule to show the same fault.
			if improved = sh.try(ctx, Case{setup, sh.best.Ops}) || sh.reschedule(ctx, setup, 3); improved {
				break
			}
		}
	}
}

func (sh *shrinker) reschedule(ctx context.Context, setup scenario.Setup, attempts int) bool {
	for range attempts {
		if sh.budget > 0 && sh.try(ctx, Case{setup, sh.suite.Schedule(sh.random, setup, min(len(sh.best.Ops)+20, 200))}) {
			return true
		}
	}
	return false
}

// dropOps is delta debugging: it leaves out ever shorter runs of operations.
func (sh *shrinker) dropOps(ctx context.Context) {
	for n := len(sh.best.Ops) / 2; n > 0; n = max(n/2, min(n-1, 4)) {
		for at := 0; at+n <= len(sh.best.Ops) && sh.budget > 0; {
			if ops := sh.best.Ops; !sh.try(ctx, Case{sh.best.Setup, slices.Concat(ops[:at], ops[at+n:])}) {
				at += max(n/2, 1)
			}
		}
	}
}
