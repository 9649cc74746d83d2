package theorem

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
)

// commonTimes is the set of times that several series have in common. It is never empty, and is not
// changed once it has been made.
//
// Apart from its gaps, a series is all the times from its start on that are in one class modulo its
// unit. By the Chinese remainder theorem, two such classes either have nothing in common, or have
// one class modulo the least common multiple of the two. Gaps take only finitely many times away
// from that class. So they can put off the first common time, but there always is one.
//
// The modulus is the least common multiple of any number of periods, and so needs big integers.
type commonTimes struct {
	// first is the earliest of the times. If that is after runLimit, it may be an earlier one of
	// the class, but still after runLimit.
	first *big.Int
	// modulus divides the difference of any two of the times.
	modulus *big.Int
	// gapped lists those of the series that have gaps, by id.
	gapped []*series
}

// allTimes returns the set of every time from 0 on.
func allTimes() commonTimes {
	return commonTimes{first: new(big.Int), modulus: big.NewInt(1)}
}

// firstCommonTime returns the earliest time that two series share, as in firstTime. If the work
// runs out, it may say that there is none.
func firstCommonTime(a, b *series, work *budget) (time ticks, exists bool) {
	// This settles most pairs without big integers.
	if (a.start-b.start)%a.unit.GCD(b.unit) != 0 {
		return 0, false
	}

	times, exists := allTimes().intersect(a, work)
	if !exists {
		return 0, false
	}
	times, exists = times.intersect(b, work)
	if !exists {
		return 0, false
	}
	return times.firstTime(), true
}

// intersectCost is the work of one call of intersect, apart from the size of its numbers and any
// gaps.
const intersectCost = 16

// intersect returns those of the times that s has too. It returns false if there are none, or if
// the work runs out. The caller must look at the budget to tell which.
func (c commonTimes) intersect(s *series, work *budget) (commonTimes, bool) {
	work.spend(intersectCost + len(c.modulus.Bits()))
	first, modulus, exists := c.commonClass(s)
	if !exists {
		return commonTimes{}, false
	}

	both := commonTimes{first: first, modulus: modulus, gapped: c.gapped}
	if s.hasGaps() && !slices.Contains(c.gapped, s) {
		both.gapped = append(slices.Clone(c.gapped), s)
		slices.SortFunc(both.gapped, func(a, b *series) int { return cmp.Compare(a.id, b.id) })
	}

	for both.startsInGap(work) {
		work.spend(len(both.gapped))
		if work.isSpent() {
			return commonTimes{}, false
		}
		both.first.Add(both.first, both.modulus)
	}
	return both, true
}

// commonClass is intersect without regard to gaps. The numbers that it returns are new.
//
// It looks for the least number of laps for which c.first + laps*c.modulus is s.start modulo
// s.unit. Let g be the greatest common divisor of c.modulus and s.unit. Laps do not change a time
// modulo g, so there is a solution only if g divides the distance from c.first to s.start. Euclid's
// algorithm gives a number of laps that moves a time by g modulo s.unit, and distance/g times as
// many cover the distance. After s.unit/g laps the times repeat modulo s.unit.
func (c commonTimes) commonClass(s *series) (first, modulus *big.Int, exists bool) {
	start := bigTicks(s.start)
	unit := bigTicks(s.unit)

	var g, lapsPerG big.Int
	g.GCD(&lapsPerG, nil, c.modulus, unit)

	var laps, remainder big.Int
	laps.Sub(start, c.first)
	laps.QuoRem(&laps, &g, &remainder)
	if remainder.Sign() != 0 {
		return nil, nil, false
	}

	lapsPerRepeat := new(big.Int).Quo(unit, &g)
	laps.Mul(&laps, &lapsPerG)
	laps.Mod(&laps, lapsPerRepeat)

	first = new(big.Int).Mul(&laps, c.modulus)
	first.Add(first, c.first)
	modulus = new(big.Int).Mul(lapsPerRepeat, c.modulus)

	// The series has no time before its start, so take the first of the class from there on.
	if first.Cmp(start) < 0 {
		first.Sub(first, start)
		first.Mod(first, modulus)
		first.Add(first, start)
	}
	return first, modulus, true
}

// startsInGap reports that one of the series lacks c.first, or that the work ran out before that
// was known. After runLimit the exact time does not matter, so gaps there are ignored.
func (c commonTimes) startsInGap(work *budget) bool {
	time := c.firstTime()
	if time == spec.MaxTicks {
		return false
	}
	for _, s := range c.gapped {
		if !s.has(time, work) {
			return true
		}
	}
	return false
}

// firstTime returns the earliest of the times, or spec.MaxTicks if that is after runLimit.
func (c commonTimes) firstTime() ticks {
	if !c.first.IsInt64() || ticks(c.first.Int64()) > runLimit {
		return spec.MaxTicks
	}
	return ticks(c.first.Int64())
}

// key returns a text for use in a map. Sets with the same key have the same times.
func (c commonTimes) key() string {
	const base = 32 // A power of two is quick to convert to.
	key := c.first.Append(nil, base)
	key = append(key, ' ')
	key = c.modulus.Append(key, base)
	for _, s := range c.gapped {
		key = fmt.Append(key, " ", s.id)
	}
	return string(key)
}

// intersections remembers the results of intersect, since a search of a large graph asks for the
// same few again and again. It keeps one pointer for each key, so that sets can be compared by
// address.
type intersections struct {
	byKey map[string]*commonTimes
	// results has nil for an intersection that is empty.
	results map[intersection]*commonTimes
}

type intersection struct {
	times  *commonTimes
	series *series
}

func newIntersections() *intersections {
	return &intersections{
		byKey:   map[string]*commonTimes{},
		results: map[intersection]*commonTimes{},
	}
}

// of returns those of the times that s has too. It returns nil if there are none, or if the work
// runs out.
func (cache *intersections) of(times *commonTimes, s *series, work *budget) *commonTimes {
	work.spend(1)
	question := intersection{times: times, series: s}
	if result, known := cache.results[question]; known {
		return result
	}

	both, exists := times.intersect(s, work)
	if !exists {
		// A lack of work must not be remembered as a lack of common times.
		if !work.isSpent() {
			cache.results[question] = nil
		}
		return nil
	}

	key := both.key()
	if cache.byKey[key] == nil {
		cache.byKey[key] = &both
	}
	cache.results[question] = cache.byKey[key]
	return cache.byKey[key]
}
