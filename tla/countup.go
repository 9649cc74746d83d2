package tla

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Countup exports a set-up as an instance of module Countup or, if it has
// federates, of module Federates.
func Countup(setup *scenario.Countup) (map[string]string, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	root, members := setup.Members[0], setup.Members[1:]
	if len(members) == 0 {
		return nil, errors.New("a core without members has no state to export")
	} else if len(members) > mostNames {
		return nil, fmt.Errorf("it has more members than the limit of %d for TLA+", mostNames)
	}
	in := instance{timebase: setup.Time, claims: []claim{
		{"a.3", "A3", false}, {"b.3", "B3", false}, {"c.3", "C3", false}, {"c.5", "C5", false}, {"tier-bound", "TierBound", false}, {"e.1", "E1", true},
	}}
	var times []spec.Ticks
	for _, m := range setup.Members {
		times = append(times, m.Step, m.MaxDelay)
	}
	if err := in.chooseUnit(times); err != nil {
		return nil, err
	}
	name := func(m scenario.Member) string { return quote(m.Name) }
	step := func(m scenario.Member) string { return in.time(m.Step) }
	in.define("Guard", quote(setup.Guard.String()))
	in.define("Advance", quote(setup.Advance.String()))
	cores := slices.DeleteFunc(slices.Clone(setup.Members), func(m scenario.Member) bool { return !m.IsCore() })
	if len(cores) == 1 {
		in.modules = []string{"Countup", "CountupRules"}
		in.define("Assets", set(members, name))
		in.define("Step", function(members, name, step))
		in.define("CoreStep", step(root))
		in.define("MaxDelay", in.time(root.MaxDelay))
		return in.files()
	}
	in.modules = []string{"Federates", "CountupRules"}
	in.define("Report", quote(setup.Report.String()))
	in.define("Root", name(root))
	in.define("Members", set(members, name))
	in.define("Cores", set(cores, name))
	in.define("Parent", function(members, name, func(m scenario.Member) string { return name(setup.Members[m.Parent]) }))
	in.define("Step", function(setup.Members, name, step))
	in.define("MaxDelay", function(cores, name, func(m scenario.Member) string { return in.time(m.MaxDelay) }))
	return in.files()
}
