package tla

import (
	_ "embed"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

var (
	//go:embed countup/Countup.tla
	countupText string
	//go:embed countup/Federates.tla
	federatesText string
	//go:embed countup/CountupRules.tla
	countupRulesText string
)

var (
	countupModule      = module{name: "Countup", text: countupText}
	federatesModule    = module{name: "Federates", text: federatesText}
	countupRulesModule = module{name: "CountupRules", text: countupRulesText}
)

func countupInvariants(setup *setups.Countup) []invariant {
	boundsAreAdvisory := setup.Implementation == setups.Hakoniwa
	return []invariant{
		{property: "a.3", operator: "A3"},
		{property: "b.3", operator: "B3", advisory: boundsAreAdvisory},
		{property: "c.3", operator: "C3", advisory: boundsAreAdvisory},
		{property: "c.5", operator: "C5", advisory: boundsAreAdvisory},
		{property: "tier-bound", operator: "TierBound", advisory: boundsAreAdvisory},
		{property: "e.1", operator: "E1", advisory: true},
	}
}

// Countup exports a set-up as an instance of module Countup or, if it has federates, of module
// Federates. The set-up must be well formed, with 1 to 1,000 members besides the root, and with
// times that TLC's 32-bit integers can hold once they are divided by their common factor.
func Countup(setup *setups.Countup) (map[string]string, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	members := setup.Members[1:]
	if len(members) == 0 {
		return nil, errors.New("a core without members has no state to export")
	}
	if len(members) > maxNames {
		return nil, fmt.Errorf("it has more members than the limit of %d for TLA+", maxNames)
	}

	var times []spec.Ticks
	var cores []setups.Member
	for _, m := range setup.Members {
		times = append(times, m.Step, m.MaxDelay)
		if m.IsCore() {
			cores = append(cores, m)
		}
	}
	in, err := newInstance(countupInvariants(setup), setup.Time, times, spreadOf(members))
	if err != nil {
		return nil, err
	}

	in.define("Guard", quote(setup.Guard.String()))
	in.define("Advance", quote(setup.Advance.String()))
	if len(cores) == 1 {
		defineOneCore(in, setup)
	} else {
		defineFederates(in, setup, cores)
	}
	return in.files(), nil
}

// defineOneCore makes an instance of module Countup.
func defineOneCore(in *instance, setup *setups.Countup) {
	core := setup.Members[0]
	assets := setup.Members[1:]
	step := func(m setups.Member) string { return in.time(m.Step) }

	in.modules = []module{countupModule, countupRulesModule}
	in.define("Assets", set(assets, memberName))
	in.define("Step", function(assets, memberName, step))
	in.define("CoreStep", in.time(core.Step))
	in.define("MaxDelay", in.time(core.MaxDelay))
}

// defineFederates makes an instance of module Federates. The cores include the root.
func defineFederates(in *instance, setup *setups.Countup, cores []setups.Member) {
	root := setup.Members[0]
	members := setup.Members[1:]
	parent := func(m setups.Member) string { return memberName(setup.Members[m.Parent]) }
	step := func(m setups.Member) string { return in.time(m.Step) }
	maxDelay := func(m setups.Member) string { return in.time(m.MaxDelay) }

	in.modules = []module{federatesModule, countupRulesModule}
	in.define("Report", quote(setup.Report.String()))
	in.define("Root", memberName(root))
	in.define("Members", set(members, memberName))
	in.define("Cores", set(cores, memberName))
	in.define("Parent", function(members, memberName, parent))
	in.define("Step", function(setup.Members, memberName, step))
	in.define("MaxDelay", function(cores, memberName, maxDelay))
}

func memberName(m setups.Member) string { return quote(m.Name) }

// spreadOf bounds the distance between two clocks of a tree. Each tier adds a delay and a step to it.
func spreadOf(members []setups.Member) float64 {
	behindRoot := make([]float64, len(members))
	for i, m := range members {
		behindRoot[i] = float64(m.Step) + float64(m.MaxDelay)
		if i > 0 {
			behindRoot[i] += behindRoot[m.Parent]
		}
	}
	return slices.Max(behindRoot)
}
