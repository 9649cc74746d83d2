package theorem

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// series is the timestamps that a flow's messages can have: its start, plus any
// sum of its periods. They are all start modulo unit, and from some time on they
// are all such times.
type series struct {
	id          int
	start, unit ticks
	periods     []ticks
	// least has the least sum in each class modulo the shortest period, in units.
	// It is built on demand, and only if the series has gaps.
	least []ticks
}

// seriesOf returns each flow's series. Flows that are alike share one.
func seriesOf(setup *scenario.DSAAM) []*series {
	all := make([]*series, len(setup.Flows))
	known := map[string]*series{}
	quantum := []ticks{setup.Quantum()}
	for f, flow := range setup.Flows {
		if flow.Kind == scenario.Event {
			flow.Periods = quantum
		}
		key := fmt.Sprint(flow.Start, flow.Periods)
		if known[key] == nil {
			s := &series{id: len(known), start: flow.Start, periods: flow.Periods}
			for _, period := range s.periods {
				s.unit = s.unit.GCD(period)
			}
			known[key] = s
		}
		all[f] = known[key]
	}
	return all
}

func (s *series) hasGaps() bool { return !slices.Contains(s.periods, s.unit) }

// tabulate builds least, if the budget allows. Each period is tried once around
// each cycle of classes that it generates, and then once more from wherever that
// cycle's least sum turned out to be.
func (s *series) tabulate(budget *int) bool {
	classes := slices.Min(s.periods) / s.unit
	if s.least != nil {
		return true
	}
	if classes > ticks(*budget/2/len(s.periods)) {
		*budget = 0
		return false
	}
	*budget -= 2 * int(classes) * len(s.periods)
	s.least = slices.Repeat([]ticks{spec.MaxTicks}, int(classes))
	s.least[0] = 0
	for _, period := range s.periods {
		period /= s.unit
		cycles := classes.GCD(period)
		for first := range cycles {
			for class, left := first, 2*classes/cycles; left > 0; left-- {
				next := (class + period) % classes
				s.least[next], class = min(s.least[next], s.least[class]+period), next
			}
		}
	}
	return true
}

// has reports whether a time from start on, and in the right class, is in a
// tabulated series.
func (s *series) has(t ticks) bool {
	sum := (t - s.start) / s.unit
	return s.least[sum%ticks(len(s.least))] <= sum
}

// split returns how often to use each period, to land on a time in the series.
func (s *series) split(t ticks) []int64 {
	uses := make([]int64, len(s.periods))
	shortest := slices.Min(s.periods)
	for s.hasGaps() && (t-s.start)%shortest != 0 {
		k := slices.IndexFunc(s.periods, func(period ticks) bool { return period != shortest && t-period >= s.start && s.has(t-period) })
		// Taking the shortest period last keeps this loop within one lap of the classes.
		uses[k]++
		t -= s.periods[k]
	}
	uses[slices.Index(s.periods, shortest)] = int64((t - s.start) / shortest)
	return uses
}

// meeting is the times that several series have in common: first, and those
// later ones in its class that no gap takes away.
type meeting struct {
	first, modulus *big.Int
	gapped         []*series
}

func anyTime() meeting { return meeting{first: new(big.Int), modulus: big.NewInt(1)} }

// meetingCost is the work of one call of with, in the units of workBudget.
const meetingCost = 16

// with narrows m to the times that s has too, by the Chinese remainder theorem.
// It returns false if there are none, or if the budget runs out.
func (m meeting) with(s *series, budget *int) (meeting, bool) {
	*budget -= meetingCost + len(m.modulus.Bits())
	unit, start := big.NewInt(int64(s.unit)), big.NewInt(int64(s.start))
	var common, inverse, laps, rest big.Int
	common.GCD(&inverse, nil, m.modulus, unit)
	if laps.QuoRem(laps.Sub(start, m.first), &common, &rest); rest.Sign() != 0 {
		return m, false
	}
	unit.Quo(unit, &common)
	laps.Mod(laps.Mul(&laps, &inverse), unit)
	first := new(big.Int).Add(m.first, laps.Mul(&laps, m.modulus))
	met := meeting{first: first, modulus: unit.Mul(unit, m.modulus), gapped: m.gapped}
	if first.Cmp(start) < 0 {
		first.Add(start, first.Mod(first.Sub(first, start), met.modulus))
	}
	if s.hasGaps() && !slices.Contains(m.gapped, s) {
		if !s.tabulate(budget) {
			return m, false
		}
		met.gapped = append(slices.Clone(m.gapped), s)
		slices.SortFunc(met.gapped, func(a, b *series) int { return a.id - b.id })
	}
	for t := met.time(); t < spec.MaxTicks && slices.ContainsFunc(met.gapped, func(g *series) bool { return !g.has(t) }); t = met.time() {
		if *budget -= len(met.gapped); *budget <= 0 {
			return m, false
		}
		first.Add(first, met.modulus)
	}
	return met, true
}

// time returns the first time, or MaxTicks if that is beyond the horizon.
func (m meeting) time() ticks {
	if !m.first.IsInt64() || ticks(m.first.Int64()) > horizon {
		return spec.MaxTicks
	}
	return ticks(m.first.Int64())
}

// key is equal for meetings that have the same times.
func (m meeting) key() string {
	key := m.modulus.Append(append(m.first.Append(nil, 32), ' '), 32)
	for _, s := range m.gapped {
		key = fmt.Append(key, " ", s.id)
	}
	return string(key)
}
