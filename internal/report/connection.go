package report

import "github.com/taktsim/takt/spec"

// Connection is the way of one flow to one of its sinks. A list of them is the value of the [Fact] with
// the key "connections". A time is nil where it is not known.
type Connection struct {
	From string `json:"from"`
	To   string `json:"to"`
	Flow string `json:"flow"`
	// Refresh is the time from one value to the next, if that is fixed.
	Refresh *spec.Ticks `json:"refresh,omitempty"`
	// MinAge and MaxAge are the least and the greatest age of a value when the sink reads it, after
	// start-up.
	MinAge *spec.Ticks `json:"min_age,omitempty"`
	MaxAge *spec.Ticks `json:"max_age,omitempty"`
}
