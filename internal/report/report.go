// Package report presents results to people and to programs. It knows no protocol and no state
// type.
//
// There are three kinds of report: a [Check], a [Replay], and a [Summary] for every other command.
// Each is plain data, which a command fills in and then writes as text, as JSON or as a page.
// [Number], [Count] and their like format values, so that all commands write them alike.
package report

import (
	"math/big"

	"github.com/taktsim/takt/spec"
)

// Header says what a report is about.
type Header struct {
	// File is the input as the user named it, if there is one.
	File string
	// Model is the name of the protocol, or of the user's own model.
	Model string
	// Summary describes the set-up in a few words.
	Summary string
	// Notes warn of things in the set-up.
	Notes []string
	// Time converts ticks to the unit in which the user wrote times.
	Time spec.Timebase
}

// Claim is a property in words, with what went wrong and what to do about it.
type Claim struct {
	Text string
	// Story is nil if the property has no trace.
	Story *Story
	// HangsAt is the time in ticks of a hang that has no story, if that is known.
	HangsAt *big.Int
	Advice  []Advice
}

// Advice is one change to a scenario.
type Advice struct {
	Text string `json:"text"`
	// Of is the member or flow to change, and Key is its setting.
	Of  string `json:"of"`
	Key string `json:"key"`
	// Value is the setting's new value. A time is in ticks.
	Value any `json:"value"`
}
