// Package suites lists the protocols that can be fuzzed, some of which can be audited too. It is the
// only way by which packages fuzz and fuzz/audit reach a protocol.
package suites

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/spec/setups"
)

// Names returns the names of the protocols, sorted.
func Names() []string {
	var names []string
	for _, p := range All {
		names = append(names, p.Name)
	}
	slices.Sort(names)
	return names
}

// Named returns the protocol with a name, or an error that lists the names.
func Named(name string) (*suite.Protocol, error) {
	for _, p := range All {
		if p.Name == name {
			return p, nil
		}
	}
	return nil, fmt.Errorf("unknown protocol %.40q; choose from %s", name, strings.Join(Names(), ", "))
}

// Of returns the protocol of a set-up, or nil if it is of none.
func Of(setup setups.Setup) *suite.Protocol {
	for _, p := range All {
		if p.Fits(setup) {
			return p
		}
	}
	return nil
}
