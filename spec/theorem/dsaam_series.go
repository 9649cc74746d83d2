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
	// With gaps, sums are told by their class modulo the shortest period, in units.
	// For two periods inverse finds the least sum of a class, and for more a table
	// does, which is built on demand.
	inverse ticks
	table   []ticks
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

// prepare makes leastSum usable, if the budget allows. For the table, each period
// is tried twice around each cycle of classes that it generates.
func (s *series) prepare(budget *int) bool {
	classes := slices.Min(s.periods) / s.unit
	switch {
	case s.table != nil || s.inverse != 0:
		return true
	case len(s.periods) == 2:
		s.inverse = ticks(new(big.Int).ModInverse(big.NewInt(int64(slices.Max(s.periods)/s.unit)), big.NewInt(int64(classes))).Int64())
		return true
	case classes > ticks(*budget/2/len(s.periods)):
		*budget = 0
		return false
	}
	*budget -= 2 * int(classes) * len(s.periods)
	s.table = slices.Repeat([]ticks{spec.MaxTicks}, int(classes))
	s.table[0] = 0
	for _, period := range s.periods {
		period /= s.unit
		cycles := classes.GCD(period)
		for first := range cycles {
			for class, left := first, 2*classes/cycles; left > 0; left-- {
				next := (class + period) % classes
				s.table[next], class = min(s.table[next], s.table[class]+period), next
			}
		}
	}
	return true
}

// leastSum returns the least sum of periods in the class of sum. Both are in units.
func (s *series) leastSum(sum ticks) ticks {
	classes := slices.Min(s.periods) / s.unit
	if class := sum % classes; class == 0 {
		return 0
	} else if s.table != nil {
		return s.table[class]
	}
	_, uses := affine(sum%classes, s.inverse, 0, classes)
	return times(uses, slices.Max(s.periods)/s.unit)
}

// has reports whether the series has a time that is from start on and in the right
// class. If the budget runs out, it says no.
func (s *series) has(t ticks, budget *int) bool {
	sum := (t - s.start) / s.unit
	return (t-s.start)%slices.Min(s.periods) == 0 || (s.prepare(budget) && s.leastSum(sum) <= sum)
}

// split returns how often to use each period, to land on a time that the series has.
func (s *series) split(t ticks) []int64 {
	uses := make([]int64, len(s.periods))
	shortest, sum := slices.Min(s.periods), (t-s.start)/s.unit
	rest := s.leastSum(sum)
	uses[slices.Index(s.periods, shortest)] = int64((sum - rest) * s.unit / shortest)
	for rest > 0 && s.table != nil {
		k := slices.IndexFunc(s.periods, func(period ticks) bool {
			before := rest - period/s.unit
			return before >= 0 && s.leastSum(before) == before
		})
		uses[k]++
		rest -= s.periods[k] / s.unit
	}
	longest := slices.Max(s.periods)
	uses[slices.Index(s.periods, longest)] += int64(rest * s.unit / longest)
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
		met.gapped = append(slices.Clone(m.gapped), s)
		slices.SortFunc(met.gapped, func(a, b *series) int { return a.id - b.id })
	}
	for t := met.time(); t < spec.MaxTicks && slices.ContainsFunc(met.gapped, func(g *series) bool { return !g.has(t, budget) }); t = met.time() {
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
