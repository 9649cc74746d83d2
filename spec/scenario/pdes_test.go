package scenario_test

import (
	"testing"
)

func TestBadPDESInputNamesThePlaceAndTheCause(t *testing.T) {
	const head = "protocol: pdes\nuntil: 9\n"
	const link = "relay:\n  events: [{lp: a}]\n  links:\n    - {from: a, to: b, delay: 0}\n"
	const mm1 = "mm1: {load: 0.5, service: 1}\n"
	for _, c := range []refusal{
		{"", "1:1: a pdes scenario needs exactly one of"},
		{mm1 + link, "exactly one of"},
		{"mm1: {load: 1, service: 1}", "3:13: load must be from 0.001 to below 1"},
		{"mm1: {load: NaN, service: 1}", "3:13: load must be a fraction"},
		{"mm1: {load: 0.5}", `3:6: mm1 needs the key "service"`},
		{"mm1: {lod: 0.5}", `did you mean "load"`},
		{"mm1:", "mm1 must be a mapping"},
		{"mm1: {load: 0.5, service: 0}", "3:27: service must be greater than zero"},
		{"mm1: {load: 0.5, service: 1s}", "mix bare ticks with units"},
		{"phold: {lps: 1.5, lookahead: 1, mean: 1}", "3:14: lps must be a whole number"},
		{"phold: {lps: 1000000, events: 17, lookahead: 1, mean: 1}", "events must be from 1 to the limit of 4,"},
		{"banyan: {stages: 99, load: 0.5, cell: 1, link: 1}", "stages must be from 1 to the limit of 14"},
		{mm1 + "statistics: {batch: 5, interval: 5}", "4:34: batches go either by a count or by an interval"},
		{mm1 + "statistics: {confidence: 90}", "4:26: confidence must be from 50%"},
		{mm1 + "placement: {topology: hypercube, shape: [3], after: 1}", "4:42: each axis of a hypercube"},
		{mm1 + "placement: {topology: torus, shape: [99, 99], after: 1}", "more processors than the limit"},
		{link + "    - {from: b, to: a, delay: 0}", "6:7: this link is on or behind a cycle without delay"},
		{link + "    - {from: a, to: b, delay: 1}", "7:7: these two LPs are already linked"},
		{link + "  gvt: unflushed", "needs kernel: optimistic"},
		{
			link + "    - {from: b, to: a, delay: 1, lookahead: 2}\nkernel: optimistic",
			"7:45: a lookahead above the delay",
		},
		{link + "  migration: {moves: [{lp: a, to: x}]}", `7:35: no link mentions the LP "x"`},
		{link + "  migration: {moves: [{lp: a, to: a}]}", "7:23: a move takes an LP"},
	} {
		requireRefusal(t, head+c.source, c.want)
	}
}

func TestALikelyTypoInAnLPIsNoted(t *testing.T) {
	requireTyposAreNoted(t,
		"{protocol: pdes, until: 3, relay: {links: [{from: pilot1, to: SINK, delay: 1}], events: [{lp: pilot1}]}}")
}
