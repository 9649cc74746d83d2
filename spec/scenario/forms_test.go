package scenario_test

import (
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
)

func TestBadPDESInputNamesThePlaceAndTheCause(t *testing.T) {
	const head, link = "protocol: pdes\nuntil: 9\n", "relay:\n  events: [{lp: a}]\n  links:\n    - {from: a, to: b, delay: 0}\n"
	const mm1 = "mm1: {load: 0.5, service: 1}\n"
	for source, want := range map[string]string{
		"":                              "1:1: a pdes scenario needs exactly one of",
		mm1 + link:                      "exactly one of",
		"mm1: {load: 1, service: 1}":    "3:13: load must be from 0.001 to below 1",
		"mm1: {load: NaN, service: 1}":  "3:13: load must be a fraction",
		"mm1: {load: 0.5}":              `3:6: mm1 needs the key "service"`,
		"mm1: {lod: 0.5}":               `did you mean "load"`,
		"mm1:":                          "mm1 must be a mapping",
		"mm1: {load: 0.5, service: 0}":  "3:27: service must be greater than zero",
		"mm1: {load: 0.5, service: 1s}": "mix bare ticks with units",
		"phold: {lps: 1.5, lookahead: 1, mean: 1}":                                  "3:14: lps must be a whole number",
		"phold: {lps: 1000000, events: 17, lookahead: 1, mean: 1}":                  "events must be from 1 to the limit of 4,",
		"banyan: {stages: 99, load: 0.5, cell: 1, link: 1}":                         "stages must be from 1 to the limit of 14",
		mm1 + "statistics: {batch: 5, interval: 5}":                                 "4:34: batches go either by a count or by an interval",
		mm1 + "statistics: {confidence: 90}":                                        "4:26: confidence must be from 50%",
		mm1 + "placement: {topology: hypercube, shape: [3], after: 1}":              "4:42: each axis of a hypercube",
		mm1 + "placement: {topology: torus, shape: [99, 99], after: 1}":             "more processors than the limit",
		link + "    - {from: b, to: a, delay: 0}":                                   "6:7: this link is on or behind a cycle without delay",
		link + "    - {from: a, to: b, delay: 1}":                                   "7:7: these two LPs are already linked",
		link + "  gvt: unflushed":                                                   "needs kernel: optimistic",
		link + "    - {from: b, to: a, delay: 1, lookahead: 2}\nkernel: optimistic": "7:45: a lookahead above the delay",
		link + "  migration: {moves: [{lp: a, to: x}]}":                             `7:35: no link mentions the LP "x"`,
		link + "  migration: {moves: [{lp: a, to: a}]}":                             "7:23: a move takes an LP",
	} {
		requireRefusal(t, head+source, want)
	}
}

func TestBadGridInputNamesThePlaceAndTheCause(t *testing.T) {
	const head, size = "protocol: grid\nuntil: 9\n", "shards: [2, 1]\ncells: [2, 2]\nentities: 5\n"
	for source, want := range map[string]string{
		"shards: 4\ncells: [1, 1]\nentities: 1":             "3:9: shards must be two numbers",
		"shards: [2, 0]\ncells: [1, 1]\nentities: 1":        "3:13: the shards down must be from 1",
		"shards: [2, 1]\ncells: [9999, 9999]\nentities: 1":  "4:15: the cells down must be from 1 to the limit of 52",
		"shards: [2, 1]\ncells: [1, 1]\nentities: 5000":     "5:11: there are more entities than the limit of 1000 for each of the 2 cells",
		"shards: [2, 1]\ncells: [99, 99]\nentities: 999999": "times history and runs",
		size + "radius: 2":                                    "6:9: radius must be from 3",
		size + "history: 1s":                                  "6:10: history must be a whole number",
		size + "partitions: [{shards: [2]}]":                  "6:24: a shard's number must be from 0 to the limit of 1",
		size + "partitions: [{shards: [0, 1]}]":               "6:14: a partition cuts off some shards, but not all",
		size + "partitions: [{shards: 0, from: 3, until: 3}]": "6:42: a fault must end after it begins",
		size + "loss: {rate: 5}":                              "6:14: rate must be from 0 to 1",
		size + "loss: 5%":                                     `6:7: loss must be a mapping with keys such as "rate"`,
	} {
		requireRefusal(t, head+source, want)
	}
}

func TestALikelySlipInANameIsNoted(t *testing.T) {
	for sink, noted := range map[string]bool{"pilto1": true, "pilott1": true, "plot1": true, "Pilot1": true, "pilot2": false, "pilot12": false, "pilot": false, "logger": false} {
		for _, source := range []string{
			"{protocol: dsaam, flows: [{from: pilot1, to: SINK, period: 1}]}",
			"{protocol: pdes, until: 3, relay: {links: [{from: pilot1, to: SINK, delay: 1}], events: [{lp: pilot1}]}}",
		} {
			if notes := must.Get(read(strings.Replace(source, "SINK", sink, 1))).Notes; (len(notes) > 0) != noted {
				t.Errorf("%s: %q", sink, notes)
			}
		}
	}
	requireRefusal(t, `{"format": "takt-trace", "steps": []}`, "replay or explore")
}
