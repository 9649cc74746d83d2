package suite

import (
	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

// Protocol is all that fuzzing and auditing need to know of one protocol.
type Protocol struct {
	Name string
	// Fits reports whether a set-up is of this protocol. Every other function that takes a set-up,
	// here and in the suites, may assume that it is.
	Fits func(setups.Setup) bool
	// Weight, if set, estimates what a case of a set-up costs, in place of the length of its file.
	// A heavy set-up gets fewer cases by default.
	Weight func(setups.Setup) int

	// NewOwn returns takt's own implementation. It does no work before its first init.
	NewOwn func() wire.Adapter
	// Hello is an init that every adapter should accept, and whose reply lists its features. It is
	// nil if the protocol has no adapters, and only takt's own implementation can be fuzzed.
	Hello *wire.Request

	// Suites returns the suites to take in turn, given the features that the implementation supports.
	Suites func(features []string) []Suite
	// SuiteOf returns the suite that made these calls, which start with init.
	SuiteOf func(calls []wire.Call) Suite
	// Variants are rules that a deviating implementation may be following instead, in the order in
	// which to try them.
	Variants []Variant
	// Describe puts a call in a few words.
	Describe func(wire.Call) Description

	// Logs is nil if the protocol's runs have no logs to audit.
	Logs *logs.Support
}

// Variant is a known departure from a protocol's rules, with a suite that holds to it.
type Variant struct {
	Name  string
	Suite Suite
}

// Is reports whether a set-up has the type T. It serves as [Protocol.Fits].
func Is[T setups.Setup](setup setups.Setup) bool {
	_, ok := setup.(T)
	return ok
}
