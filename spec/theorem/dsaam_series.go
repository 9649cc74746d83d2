package theorem

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// series is the set of timestamps that a flow's messages can have: its start, plus any sum of its
// periods. An event can fall on any instant, so an event flow counts as having the quantum for a
// period.
//
// Every timestamp is the start plus a multiple of the unit, the greatest common divisor of the
// periods. If the unit is itself a period, every such time is a timestamp. Otherwise the series has
// gaps: with periods 3 and 5, no sum makes 1, 2, 4 or 7. The gaps are finitely many, but can go on
// for about the product of two periods, so they cannot be listed.
//
// To tell whether a number of units is a sum of periods, sort the sums into classes modulo the
// shortest period. Adding the shortest period to a sum gives the next number in its class. So a
// number is a sum exactly if it is at least the least sum in its class, and only those least sums
// need be known.
type series struct {
	// id numbers the distinct series of a set-up.
	id      int
	start   ticks
	periods []ticks
	unit    ticks

	// shortest and longest are those periods, in units. There are as many classes as shortest says.
	shortest, longest ticks

	// One of these gives the least sums, once prepareLeastSums has been called. With two periods it
	// is inverse, the inverse of longest modulo shortest. With more it is the table leastSums, in
	// units.
	inverse   ticks
	leastSums []ticks
}

// seriesOf returns the series of each flow. Flows with the same start and periods share one, and
// with it all that is remembered about it.
func seriesOf(setup *setups.DSAAM) []*series {
	eventPeriods := []ticks{setup.Quantum()}
	distinct := map[string]*series{}
	byFlow := make([]*series, len(setup.Flows))
	for f, flow := range setup.Flows {
		periods := flow.Periods
		if flow.Kind == setups.Event {
			periods = eventPeriods
		}

		key := fmt.Sprint(flow.Start, periods)
		if distinct[key] == nil {
			id := len(distinct)
			distinct[key] = newSeries(id, flow.Start, periods)
		}
		byFlow[f] = distinct[key]
	}
	return byFlow
}

func newSeries(id int, start ticks, periods []ticks) *series {
	var unit ticks
	for _, period := range periods {
		unit = unit.GCD(period)
	}
	return &series{
		id:       id,
		start:    start,
		periods:  periods,
		unit:     unit,
		shortest: slices.Min(periods) / unit,
		longest:  slices.Max(periods) / unit,
	}
}

func (s *series) hasGaps() bool { return s.shortest > 1 }

// has reports whether the series has a time, which must be its start plus a multiple of its unit
// that is not negative. If finding out is more than the budget allows, it spends the budget and
// says no.
func (s *series) has(time ticks, work *budget) bool {
	sum := (time - s.start) / s.unit
	if sum%s.shortest == 0 {
		return true
	}
	prepared := s.prepareLeastSums(work)
	return prepared && s.leastSum(sum) <= sum
}

// prepareLeastSums makes leastSum usable for every class, and reports whether the budget allowed
// that.
func (s *series) prepareLeastSums(work *budget) bool {
	if s.leastSums != nil || s.inverse != 0 {
		return true
	}

	if len(s.periods) == 2 {
		// Divided by their greatest common divisor the two are coprime, so the inverse exists.
		inverse := new(big.Int).ModInverse(bigTicks(s.longest), bigTicks(s.shortest))
		s.inverse = ticks(inverse.Int64())
		return true
	}

	// The test divides, because the cost itself could overflow.
	costPerClass := 2 * len(s.periods)
	if s.shortest > ticks(work.left/costPerClass) {
		work.left = 0
		return false
	}
	work.spend(costPerClass * int(s.shortest))
	s.leastSums = s.tabulateLeastSums()
	return true
}

// tabulateLeastSums returns the least sum of periods in each class, or spec.MaxTicks if that is
// less.
//
// It takes in one period at a time. Adding that period leads from class to class, and so splits the
// classes into cycles. In each cycle, the class with the least sum so far cannot be improved, and
// one lap from there settles all the others. Two laps from anywhere include that lap.
func (s *series) tabulateLeastSums() []ticks {
	classes := s.shortest
	least := slices.Repeat([]ticks{spec.MaxTicks}, int(classes))
	least[0] = 0

	for _, period := range s.periods {
		step := period / s.unit
		cycles := classes.GCD(step)
		cycleLength := classes / cycles
		for cycle := range cycles {
			class := cycle
			for range 2 * cycleLength {
				next := (class + step) % classes
				least[next] = min(least[next], least[class]+step)
				class = next
			}
		}
	}
	return least
}

// leastSum returns the least sum of periods in the class of a number, or spec.MaxTicks if that is
// less. Both are in units. Any class but 0 needs prepareLeastSums.
func (s *series) leastSum(number ticks) ticks {
	class := number % s.shortest
	if class == 0 {
		return 0
	}
	if s.leastSums != nil {
		return s.leastSums[class]
	}

	// Of two periods only the longer changes the class, so solve uses * longest = class, modulo
	// shortest.
	_, uses := mulAddDiv(class, s.inverse, 0, s.shortest)
	return cappedProduct(uses, s.longest)
}

// periodCounts returns how often to use each period, to land on a time for which has said yes. It
// makes up the least sum in the time's class, and fills the rest with the shortest period.
func (s *series) periodCounts(time ticks) []int64 {
	counts := make([]int64, len(s.periods))
	use := func(units, count ticks) {
		k := slices.Index(s.periods, units*s.unit)
		counts[k] += int64(count)
	}

	sum := (time - s.start) / s.unit
	rest := s.leastSum(sum)
	use(s.shortest, (sum-rest)/s.shortest)

	if s.leastSums == nil {
		use(s.longest, rest/s.longest)
		return counts
	}
	for rest > 0 {
		k := s.lastPeriodOf(rest)
		counts[k]++
		rest -= s.periods[k] / s.unit
	}
	return counts
}

// lastPeriodOf returns the index of a period that a positive least sum can end with. Without its
// last period a least sum is again the least in its class, so the table shows which periods those
// are.
func (s *series) lastPeriodOf(leastSum ticks) int {
	return slices.IndexFunc(s.periods, func(period ticks) bool {
		before := leastSum - period/s.unit
		return before >= 0 && s.leastSum(before) == before
	})
}

func bigTicks(t ticks) *big.Int { return big.NewInt(int64(t)) }
