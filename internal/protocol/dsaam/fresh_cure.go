package dsaam

import (
	"encoding/json"
	"math/big"
	"slices"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// curesForAge advises how to bring every connection within its bound.
func curesForAge(limits cureLimits, setup *setups.DSAAM, maxAge string) []report.Advice {
	fine, scale := inFinerTicks(setup, maxAge)
	bounded, err := withBound(fine, maxAge)
	if err != nil {
		return nil
	}
	stale := staleOf(bounded, connectionsOf(bounded))

	var problems []foreign.Problem
	for _, c := range stale {
		flow := bounded.Flows[c.flow].Name
		problems = append(problems, foreign.Problem{Property: subject.Fresh, Of: flow, Sink: bounded.Nodes[c.sink]})
	}
	if advice := toolsCures(limits.tool, bounded, problems); advice != nil {
		return advice
	}

	cured, left := changePeriods(bounded, stale, limits.grain(bounded.Time))
	if !makesProgress(cured) {
		return []report.Advice{{Text: "none was found: with the periods that would meet the bound, this could hang"}}
	}
	staysStale := make([]bool, len(cured.Flows))
	for _, c := range left {
		staysStale[c.flow] = true
	}
	var advice []report.Advice
	for f, flow := range cured.Flows {
		if !staysStale[f] && !slices.Equal(flow.Periods, bounded.Flows[f].Periods) {
			text := "set the period of " + flow.Name + " to " + cured.Time.Format(flow.Periods[0])
			value := inCoarserTicks(flow.Periods[0], scale)
			advice = append(advice, report.Advice{Text: text, Of: flow.Name, Key: "period", Value: value})
		}
	}
	if len(left) > 0 {
		text := "no period was found for " + left[0].name(cured)
		if len(left) > 1 {
			text += " and " + report.Number(len(left)-1) + " more"
		}
		advice = append(advice, report.Advice{Text: text + "; change when the sink reads, or allow a greater age"})
	}
	return advice
}

// changePeriods returns a copy of the set-up with other periods for its stale flows, and the connections
// that are stale even then. The periods are multiples of the grain.
//
// A node reads when it emits, so a new period can make the inputs of the flow's source stale in turn. The
// ages are therefore found again after each round. The first rounds try to keep periods long, by putting
// them in step with a sink. If that does not settle, the rest use the bound itself, which no reading can
// exceed.
func changePeriods(
	bounded *setups.DSAAM, stale []connection, grain spec.Ticks,
) (cured *setups.DSAAM, left []connection) {
	const (
		thriftyRounds = 4
		// Work is counted in connections.
		mostWork = 500_000
	)
	cured = clone(bounded)
	work := 0
	for round := 0; len(stale) > 0 && (round <= thriftyRounds || work < mostWork); round++ {
		hasChanged := false
		isTried := map[int]bool{}
		for _, c := range stale {
			if isTried[c.flow] {
				continue
			}
			isTried[c.flow] = true
			flow := &cured.Flows[c.flow]
			if period := freshPeriod(flow, c.stalest, grain, round < thriftyRounds); period > 0 {
				flow.Periods = []spec.Ticks{period}
				hasChanged = true
			}
		}
		if !hasChanged {
			break
		}
		connections := connectionsOf(cured)
		work += len(connections)
		stale = staleOf(cured, connections)
	}
	return cured, stale
}

// freshPeriod returns a period that a flow can have, and at which r gets it within its bound, or 0.
func freshPeriod(flow *setups.Flow, r reading, grain spec.Ticks, isThrifty bool) spec.Ticks {
	bound := *flow.MaxAge
	poll := max(flow.PolledEvery, grain)
	period := bound / poll * poll

	// With a period of n of the reader's steps, the greatest age is the least and n-1 steps.
	least, _ := r.ages(cadenceOf(flow.Start, r.unit))
	inStep := ((bound-least)/r.unit + 1) * r.unit
	if isThrifty && least <= bound && inStep%poll == 0 {
		period = max(period, inStep)
	}
	return period
}

// makesProgress reports whether a set-up is proved not to hang, whatever bounds it has.
func makesProgress(bounded *setups.DSAAM) bool {
	setup := clone(bounded)
	for f := range setup.Flows {
		setup.Flows[f].MaxAge = nil
	}
	proof, err := theorem.DSAAM(setup)
	return err == nil && proof.Result.Finding("progress").Status == spec.Holds
}

// inFinerTicks returns the set-up with each tick divided into scale, which is a power of ten. A file of
// whole seconds counts in those, but the cure for a bound of 500 ms is a period below one.
func inFinerTicks(setup *setups.DSAAM, maxAge string) (fine *setups.DSAAM, scale spec.Ticks) {
	const (
		factor = 10
		// A bound of this many ticks loses little by being rounded.
		enoughTicks = 100
		mostScale   = 1_000_000_000_000
	)
	fine = setup
	for scale = 1; maxAge != "" && scale < mostScale; scale *= factor {
		below, _ := fine.Time.ParseDown(maxAge) // The caller has read it.
		above, _ := fine.Time.Parse(maxAge)
		if below == above || below >= enoughTicks {
			break
		}
		finer, fits := scaled(fine, factor)
		if !fits {
			break
		}
		fine = finer
	}
	return fine, scale
}

// scaled returns the set-up in ticks that are a factor shorter, and whether its times still fit.
func scaled(setup *setups.DSAAM, factor spec.Ticks) (finer *setups.DSAAM, fits bool) {
	fits = true
	scale := func(times ...*spec.Ticks) {
		for _, t := range times {
			fits = fits && *t <= spec.MaxTicks/4/factor
			*t *= factor
		}
	}

	finer = clone(setup)
	tick := big.NewRat(1, int64(factor))
	if setup.Time.Tick != nil {
		tick.Mul(tick, setup.Time.Tick)
	}
	finer.Time.Tick = tick
	for f := range finer.Flows {
		flow := &finer.Flows[f]
		scale(&flow.Start, &flow.Lookahead, &flow.Cost, &flow.PolledEvery)
		flow.Periods = slices.Clone(flow.Periods)
		for i := range flow.Periods {
			scale(&flow.Periods[i])
		}
		if flow.MaxAge != nil {
			flow.MaxAge = new(*flow.MaxAge)
			scale(flow.MaxAge)
		}
	}
	finer.Readers = slices.Clone(setup.Readers)
	for i := range finer.Readers {
		scale(&finer.Readers[i].Start, &finer.Readers[i].Step)
	}
	return finer, fits
}

// inCoarserTicks undoes [inFinerTicks] for a time in a report, where it may then have a fraction.
func inCoarserTicks(t, scale spec.Ticks) any {
	if t%scale == 0 {
		return t / scale
	}
	ticks := big.NewRat(int64(t), int64(scale))
	digits, _ := ticks.FloatPrec()
	return json.Number(ticks.FloatString(digits))
}
