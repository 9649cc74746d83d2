package fuzz

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/own"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// protocol is what a campaign needs to know of one.
type protocol struct {
	// own returns takt's implementation.
	own func() Adapter
	// hello is an init that every adapter should accept. Without one, only own can be fuzzed.
	hello Request
	// suites returns those to take in turn, given what the implementation supports.
	suites func(supports func(feature string) bool, isOwn bool) []suite.Suite
	// suiteOf returns the suite that made these calls.
	suiteOf func(calls []wire.Call) suite.Suite
	// variants are rules that an implementation may follow instead.
	variants []variant
	fits     func(scenario.Setup) bool
	// weigh, if set, says what a case of a set-up costs, in place of the length of its file.
	weigh func(scenario.Setup) int
}

type variant struct {
	name  string
	suite suite.Suite
}

var protocols = map[string]protocol{
	"countup": {
		own:   func() Adapter { return &own.Countup{} },
		hello: Request{Op: "init", Members: []Member{{Name: "core", Step: 1, MaxDelay: 2}, {Name: "a1", Step: 1, Parent: "core"}}},
		suites: func(supports func(string) bool, isOwn bool) []suite.Suite {
			s := suite.Countup{Options: supports("options"), Membership: supports("membership"), Snapshots: supports("snapshot")}
			if isOwn {
				return []suite.Suite{s, suite.Concurrent{Countup: s}}
			}
			return []suite.Suite{s}
		},
		suiteOf: func(calls []wire.Call) suite.Suite {
			if calls[len(calls)-1].Client > 0 {
				return suite.Concurrent{}
			}
			return suite.Countup{}
		},
		variants: []variant{
			{"guard: current", suite.Countup{Assume: func(c *scenario.Countup) { c.Guard = scenario.Current }}},
			{"advance: catch-up", suite.Countup{Assume: func(c *scenario.Countup) { c.Advance = scenario.CatchUp }}},
			{"report: tail", suite.Countup{Assume: func(c *scenario.Countup) { c.Report = scenario.Tail }}},
			{"guard: current with advance: catch-up", suite.Countup{Assume: func(c *scenario.Countup) { c.Guard, c.Advance = scenario.Current, scenario.CatchUp }}},
		},
		fits: is[*scenario.Countup],
	},
	"dsaam": {
		own:   func() Adapter { return &own.DSAAM{} },
		hello: Request{Op: "init", Inputs: []Port{{Flow: "in0", Periods: []spec.Ticks{1}, Buffer: 1}}, Outputs: []Port{{Flow: "out0", Kind: "state", Periods: []spec.Ticks{1}}}},
		suites: func(supports func(string) bool, isOwn bool) []suite.Suite {
			s := suite.DSAAMNode{Events: supports("event"), Snapshots: supports("snapshot")}
			if isOwn {
				return []suite.Suite{suite.DSAAMSystem{}, s}
			}
			return []suite.Suite{s}
		},
		suiteOf: func(calls []wire.Call) suite.Suite {
			if calls[0].Request.Scenario != "" {
				return suite.DSAAMSystem{Logged: calls[0].Request.Logged}
			}
			return suite.DSAAMNode{}
		},
		fits: is[*scenario.DSAAM],
	},
	"pdes": ownOnly(suite.PDES{}, func() Adapter { return &own.PDES{} }, func(p *scenario.PDES) int { return 100 * p.LPs() }),
	"grid": ownOnly(suite.Grid{}, func() Adapter { return &own.Grid{} }, func(g *scenario.Grid) int { return 10 * g.Entities * min(g.Until, 200) }),
}

func ownOnly[T any](s suite.Suite, own func() Adapter, weigh func(T) int) protocol {
	return protocol{
		own: own, fits: is[T], weigh: func(setup scenario.Setup) int { return weigh(setup.(T)) },
		suites:  func(func(string) bool, bool) []suite.Suite { return []suite.Suite{s} },
		suiteOf: func([]wire.Call) suite.Suite { return s },
	}
}

// requireAdapters refuses a protocol that has none.
func (p protocol) requireAdapters(name string) error {
	if p.hello.Op == "" {
		return fmt.Errorf("%s has no adapter protocol, so only takt's own implementation can be fuzzed", name)
	}
	return nil
}

func is[T any](setup scenario.Setup) bool {
	_, ok := setup.(T)
	return ok
}

// Protocols returns the names of those that can be fuzzed.
func Protocols() []string { return slices.Sorted(maps.Keys(protocols)) }

func protocolNamed(name string) (protocol, error) {
	p, known := protocols[name]
	if !known {
		return p, fmt.Errorf("unknown protocol %.40q; choose from %s", name, strings.Join(Protocols(), ", "))
	}
	return p, nil
}

// Own returns takt's own implementation of a protocol as an adapter.
func Own(protocol string) (Adapter, error) {
	p, err := protocolNamed(protocol)
	if err = cmp.Or(err, p.requireAdapters(protocol)); err != nil {
		return nil, err
	}
	return p.own(), nil
}
