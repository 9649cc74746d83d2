package suite

import (
	"cmp"
	"fmt"
	"strings"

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
	// Habits are the ways among which the rules let an implementation choose, as long as it keeps to
	// one. The suites accept any in a case, and count the one that it showed under its Name in the
	// coverage. A habit's own suite accepts no other.
	Habits []Variant
	// Describe puts a call in a few words.
	Describe func(wire.Call) Description

	// Implementation names the software whose rules the suites hold to, as a scenario does. It is empty
	// if the protocol knows of none, and so are the next three fields.
	Implementation string
	// ImplementationOf returns the one that a set-up describes.
	ImplementationOf func(setups.Setup) string
	// Others has this protocol again for each other implementation.
	Others []*Protocol
	// Admit, if set, returns an error for a set-up that the implementation cannot run.
	Admit func(setups.Setup) error

	// Logs is nil if the protocol's runs have no logs to audit.
	Logs *logs.Support
}

// Variant is a known departure from a protocol's rules, with a suite that holds to it.
type Variant struct {
	Name  string
	Suite Suite
	// Remark, if set, is a sentence that tells the user what following it means.
	Remark string
}

// As returns the protocol under the rules of an implementation. Without a name, those are the rules
// of the set-up, or the protocol's own if that is nil too.
func (p *Protocol) As(implementation string, setup setups.Setup) (*Protocol, error) {
	if p.Implementation == "" && implementation != "" {
		return nil, fmt.Errorf("%s has one set of rules, so no implementation can be chosen", p.Name)
	}
	if p.Implementation == "" {
		return p, nil
	}

	described := cmp.Or(implementation, p.Implementation)
	if setup != nil {
		described = p.ImplementationOf(setup)
	}
	chosen, err := p.named(cmp.Or(implementation, described))
	if err == nil && chosen.Implementation != described {
		const advice = "the scenario describes the implementation %s, not %[2]s; " +
			"write \"implementation: %[2]s\" in it, or choose none"
		return nil, fmt.Errorf(advice, described, implementation)
	}
	return chosen, err
}

func (p *Protocol) named(implementation string) (*Protocol, error) {
	var names []string
	for _, known := range append([]*Protocol{p}, p.Others...) {
		if known.Implementation == implementation {
			return known, nil
		}
		names = append(names, known.Implementation)
	}
	return nil, fmt.Errorf("unknown implementation %.40q of %s; choose from %s",
		implementation, p.Name, strings.Join(names, ", "))
}

// Is reports whether a set-up has the type T. It serves as [Protocol.Fits].
func Is[T setups.Setup](setup setups.Setup) bool {
	_, ok := setup.(T)
	return ok
}
