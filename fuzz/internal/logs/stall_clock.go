package logs

import (
	"math"
	"time"
)

// Timing is what is known of the wall times in a run's logs before they are read.
type Timing struct {
	// Tick is the length in seconds of the unit of wall times, or 0 if that is not known.
	Tick float64
	// MayBeUnix lets a Unix time, which is known by its size, have a unit of its own.
	MayBeUnix bool
	// ShortestTurn and LongestTurn bound the wall time, in ticks, that the set-up has between two turns
	// of any one actor.
	ShortestTurn float64
	LongestTurn  float64
	// OneOrder reports that rows come in the order in which things happened, whatever their wall times.
	OneOrder bool
}

// roundLength is what a round counts as, where there is no wall time.
const roundLength = 100 * time.Millisecond

// stallClock measures the time for which a run was seen to be alive.
//
// It follows the wall times of the rows, once these have moved and if their unit is known. A gap of
// more than a tenth of the limit may be a pause of the whole run, and is left out. But if such gaps
// keep coming while nobody steps, they are the rhythm at which those who wait write their rows. From
// the third on they all count, though the longest counts only as much as the next.
//
// Without wall times it counts rounds. A round ends when an actor retains for the second time in it.
type stallClock struct {
	timing Timing
	stall  time.Duration

	// now and limit are in the unit of the wall times if usesWall, and otherwise in rounds.
	now      float64
	limit    float64
	usesWall bool
	// start and startWall are the time and the wall time from which the clock has had that unit.
	start     float64
	startWall float64
	// unit is that of the wall times in seconds, or 0.
	unit float64

	// rowWall is the wall time of the latest row, or 0. wall is the one from which the next gap counts.
	rowWall float64
	wall    float64
	// hasMoved reports that the rows have more than one wall time.
	hasMoved bool
	// disagree reports several logs whose wall times contradict the order of their steps.
	disagree bool

	round int64
	gaps  longGaps
	// vouched is a gap that counts whatever its length.
	vouched float64
}

// longGaps sums up the long gaps since the last step.
type longGaps struct {
	count           int
	sum             float64
	longest, second float64
}

func (g *longGaps) add(gap float64) {
	g.count++
	g.sum += gap
	g.second = max(g.second, min(g.longest, gap))
	g.longest = max(g.longest, gap)
}

// counted returns how much of them is the run's own rhythm.
func (g *longGaps) counted() float64 {
	const fewest = 3
	if g.count < fewest {
		return 0
	}
	return g.sum - g.longest + g.second
}

func newStallClock(stall time.Duration, timing Timing) stallClock {
	return stallClock{timing: timing, stall: stall, limit: roundsIn(stall), unit: timing.Tick, round: 1}
}

func roundsIn(d time.Duration) float64 { return float64(d) / float64(roundLength) }

// isOrdered reports whether the rows are known to come in the order in which things happened.
func (c *stallClock) isOrdered() bool { return c.timing.OneOrder || (c.hasMoved && !c.disagree) }

func (c *stallClock) isSilence(wall float64) bool { return c.usesWall && wall-c.wall > c.limit }

// shortGap is the longest that is surely no pause, and the most by which logs may disagree.
func (c *stallClock) shortGap() float64 {
	if !c.usesWall {
		return 0
	}
	return c.limit / 10
}

// advance moves on to a row with this wall time. It reports whether the clock has changed its unit.
func (c *stallClock) advance(wall float64) (changed bool) {
	c.rowWall = wall
	gap := wall - c.wall
	switch {
	case gap == 0:
		return false
	case gap < 0:
		c.goBack(wall)
		return false
	case c.wall == 0:
		c.begin(wall)
		return false
	}

	changed = !c.hasMoved && c.unit > 0
	if changed {
		c.useWall()
	}
	c.hasMoved = true
	c.wall = wall
	if c.usesWall {
		c.count(gap)
	}
	return changed
}

// begin takes the first wall time.
func (c *stallClock) begin(wall float64) {
	c.wall = wall
	c.startWall = wall
	if unit := unixUnit(wall); unit > 0 && c.timing.MayBeUnix {
		c.unit = unit
	}
}

// unixUnit returns the unit in seconds in which a number is a Unix time from 2017 to 2049, or 0.
func unixUnit(wall float64) float64 {
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if seconds := wall * unit; 1.5e9 <= seconds && seconds < 2.5e9 {
			return unit
		}
	}
	return 0
}

func (c *stallClock) useWall() {
	c.usesWall = true
	c.start = c.now

	// The quotient of two decimal fractions may be a hair too small, and a wait of just the limit is allowed.
	const hair = 1e-12
	c.limit = c.stall.Seconds() / c.unit * (1 + hair)
}

// goBack takes a wall time that is missing, or earlier than the last.
func (c *stallClock) goBack(wall float64) {
	switch {
	case !c.timing.OneOrder:
		c.disagree = c.disagree || c.wall-wall > c.shortGap()
	case c.wall-wall > c.shortGap() && wall > 0:
		c.wall = wall // The clock was set back.
	}
}

func (c *stallClock) count(gap float64) {
	if gap <= c.shortGap() || gap == c.vouched {
		c.now += gap
		return
	}
	before := c.gaps.counted()
	c.gaps.add(gap)
	c.now += c.gaps.counted() - before
}

// vouchFor has the coming gap count in full.
func (c *stallClock) vouchFor(gap float64) { c.vouched = gap }

// forgetGaps is called at each step.
func (c *stallClock) forgetGaps() {
	c.gaps = longGaps{}
	c.vouched = 0
}

// countRound is told in which round an actor that retains last did so. It returns the present one.
func (c *stallClock) countRound(last int64) int64 {
	if last == c.round && !c.usesWall {
		c.round++
		c.now++
	}
	return c.round
}

// limitFor returns how long an actor may hold others whose turns may be this many ticks apart. One that
// keeps the pace which its set-up declares does not stall, however slow that is.
func (c *stallClock) limitFor(turn float64) float64 {
	if !c.usesWall {
		return c.roundsFor(turn)
	}
	// Wall times that only look like a Unix time are ticks after all, so the turn counts in those too.
	turn = withRounding(turn)
	return max(c.limit, turn, turn*c.timing.Tick/c.unit)
}

// roundsFor is limitFor in rounds.
func (c *stallClock) roundsFor(turn float64) float64 {
	if turn == 0 {
		return roundsIn(c.stall)
	}
	// A turn may begin and end within a round.
	return max(roundsIn(c.stall), withRounding(turn)/c.timing.ShortestTurn+2)
}

// withRounding allows for wall times that are summed in floating point, and written with few decimals.
func withRounding(turn float64) float64 {
	if turn == 0 {
		return 0
	}
	return turn*1.001 + 0.01
}

// duration converts a length of wall time.
func (c *stallClock) duration(wall float64) time.Duration {
	const longest = 1 << 62
	return time.Duration(math.Round(min(wall*c.unit*float64(time.Second), longest)))
}
