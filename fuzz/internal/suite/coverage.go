package suite

import "github.com/taktsim/takt/spec"

// Coverage counts how often each rule and boundary was exercised.
type Coverage map[string]int

// LongRun is the label that [Converse] notes for a case of many calls.
const LongRun = "a run of 1,000 steps or more"

const longRunCalls = 1000

// Note counts a label if it happened. It lists the label in any case, so that a report shows what
// was never exercised.
func (c Coverage) Note(label string, happened bool) {
	if happened {
		c[label]++
	} else if _, listed := c[label]; !listed {
		c[label] = 0
	}
}

// NoteTime counts a time that narrower types cannot hold: an int32, a uint32, or a float64.
func (c Coverage) NoteTime(t spec.Ticks) {
	c.Note("a time past 2^31", t >= 1<<31)
	c.Note("a time past 2^32", t >= 1<<32)
	c.Note("a time past 2^53", t > 1<<53)
}
