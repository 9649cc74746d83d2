// Package wire is the adapter protocol: requests, replies, their JSON, and the interfaces through
// which an implementation is asked.
//
// One request type and one reply type serve every protocol. Package fuzz releases them as aliases,
// so their fields are public names, and their JSON is part of stored traces.
package wire

import (
	"encoding/json"

	"github.com/taktsim/takt/spec"
)

// Request is one call to an implementation. Op says which other fields it has.
type Request struct {
	Op string `json:"op"`

	// The init of a tree of clocks has Members, and those options that are not the default.
	Members []Member `json:"members,omitempty"`
	Guard   string   `json:"guard,omitempty"`
	Advance string   `json:"advance,omitempty"`
	Report  string   `json:"report,omitempty"`

	// The init of a node that exchanges messages has Inputs and Outputs.
	Inputs  []Port `json:"inputs,omitzero"`
	Outputs []Port `json:"outputs,omitzero"`

	// Scenario is the text of a whole set-up, in an init.
	//
	// Deprecated: Only takt's own implementations are sent this.
	Scenario string `json:"scenario,omitempty"`
	// Logged marks the init of a trace that was made from a log.
	//
	// Deprecated: Only takt's own traces need this. No adapter is sent it.
	Logged bool `json:"logged,omitempty"`

	// Name is the member of a tick, join or leave. A join has its Parent and Step too.
	Name   string     `json:"name,omitempty"`
	Parent string     `json:"parent,omitempty"`
	Step   spec.Ticks `json:"step,omitempty"`

	// A recv brings a message of a Flow. Time is its timestamp, Next that of the message after it,
	// and Value its payload.
	Flow  string     `json:"flow,omitempty"`
	Time  spec.Ticks `json:"time,omitempty"`
	Next  spec.Ticks `json:"next,omitempty"`
	Value int64      `json:"value,omitempty"`

	// Kernel is what an event-driven run resumes with.
	//
	// Deprecated: Only takt's own implementations are sent this.
	Kernel *Kernel `json:"kernel,omitempty"`
}

// Member is a core or an asset. Its parent is listed before it.
type Member struct {
	Name     string     `json:"name"`
	Step     spec.Ticks `json:"step"`
	MaxDelay spec.Ticks `json:"max_delay,omitempty"`
	Parent   string     `json:"parent,omitempty"`
}

// Port is an input, which has a Buffer, or an output, which has a Kind.
type Port struct {
	Flow      string       `json:"flow"`
	Kind      string       `json:"kind,omitempty"`
	Start     spec.Ticks   `json:"start"`
	Periods   []spec.Ticks `json:"periods,omitempty"`
	Lookahead spec.Ticks   `json:"lookahead,omitempty"`
	Buffer    int          `json:"buffer,omitempty"`
}

// Kernel has the options of an event-driven run.
type Kernel struct {
	Name      string `json:"name"`
	Workers   int    `json:"workers"`
	Window    int    `json:"window,omitempty"`
	SaveEvery int    `json:"save_every,omitempty"`
	// Interleave is the seed by which the workers take turns on one goroutine. With 0 they run on
	// real threads.
	Interleave uint64 `json:"interleave,omitempty"`
	// Migrates has logical processes move between workers at random.
	Migrates bool `json:"migrates,omitempty"`
}

// MarshalJSON writes a recv's time even if it is 0.
func (r Request) MarshalJSON() ([]byte, error) {
	if r.Op != "recv" {
		type withoutMethods Request
		return json.Marshal(withoutMethods(r))
	}

	type recv struct {
		Op    string     `json:"op"`
		Flow  string     `json:"flow"`
		Time  spec.Ticks `json:"time"`
		Next  spec.Ticks `json:"next"`
		Value int64      `json:"value"`
	}
	return json.Marshal(recv{Op: r.Op, Flow: r.Flow, Time: r.Time, Next: r.Next, Value: r.Value})
}
