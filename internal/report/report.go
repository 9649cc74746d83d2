// Package report presents results to people and to programs. It knows no
// protocol and no state type.
package report

import (
	"math/big"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Header says what a report is about.
type Header struct {
	// File is the input as the user named it, if there is one.
	File           string
	Model, Summary string
	Notes          []string
	Time           spec.Timebase
}

// Check is the outcome of takt check.
type Check struct {
	Header
	Result *spec.Result
	Seed   uint64
	// Claims go with the result's Findings, and Measures name its Readings in words.
	Claims   []Claim
	Measures []string
	Facts    []Fact
}

// Fact is something known of a set-up, in words and as a field of the JSON.
type Fact struct {
	Lines []string
	Key   string
	Value any
}

// Claim is a property in words, with what went wrong and what to do about it.
type Claim struct {
	Text   string
	Story  *Story
	Advice []Advice
}

// Replay is the outcome of takt replay.
type Replay struct {
	Header
	Claim
	Trace  *spec.Trace
	Status spec.Status
	// ByTheorem reports a schedule that was confirmed without being executed.
	ByTheorem  bool
	Incomplete string
}

// Advice is one change to a scenario.
type Advice struct {
	Text string `json:"text"`
	// Of is the member or flow, Key its setting, and Value the new one. A time is in ticks.
	Of    string `json:"of"`
	Key   string `json:"key"`
	Value any    `json:"value"`
}

// Story is a trace, told for a reader.
type Story struct {
	Kind spec.Kind
	// Plain marks a run that claims nothing.
	Plain bool
	Steps *big.Int
	Loop  int
	// Time is the simulated time at the end, if the model has one.
	Time *spec.Ticks

	// Schedule and what it Reached come first, if the trace has one. Passages cover
	// the steps that are listed.
	Schedule []spec.Quota
	Reached  []Change
	Passages []Passage

	Explanation string
	Deadlock    bool
	Starved     []string
	// Waits describes up to MostWaits of the Blocked actors. The first Causes of
	// those wait for each other in circles.
	Waits           []Wait
	Blocked, Causes int
}

// MostWaits bounds the blocked actors that a story describes.
const MostWaits = 1000

// Wait is why an actor cannot move.
type Wait = page.Wait

// Change is a variable's value before and after.
type Change struct {
	Name     string
	From, To any
}

// Counterexample returns the trace of the first violation that decides the
// verdict, or nil.
func (c *Check) Counterexample() *spec.Trace {
	for _, f := range c.Result.Findings {
		if f.Status == spec.Violated && !f.Advisory && f.Trace != nil {
			return f.Trace
		}
	}
	return nil
}
