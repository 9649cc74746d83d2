package pdes

import (
	"iter"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/spec/setups"
)

// Size implements [suite.Suite].
func (kernels) Size(setup setups.Setup) suite.Size { return suite.SizeOfFile(setup) }

// Simpler implements [suite.Suite].
func (kernels) Simpler(setup setups.Setup) iter.Seq[setups.Setup] {
	original := setup.(*setups.PDES)

	var simpler []setups.Setup
	for _, apply := range simplifications(original) {
		edited := cloneWorkload(original)
		apply(edited)
		if edited.Validate() != nil {
			continue
		}

		// A file drops the LPs that no link mentions, and numbers the others anew. The case must be
		// the one that its stored trace is read back as.
		if reread, err := suite.ReadSetup[*setups.PDES](edited.YAML()); err == nil {
			simpler = append(simpler, reread)
		}
	}
	return slices.Values(simpler)
}

// edit changes a set-up in place.
type edit func(*setups.PDES)

func simplifications(original *setups.PDES) []edit {
	edits := []edit{
		func(p *setups.PDES) { p.Placement = nil },
		func(p *setups.PDES) { p.Statistics = nil },
	}

	switch {
	case original.Relay != nil:
		for i := range original.Relay.Events {
			edits = append(edits, func(p *setups.PDES) { p.Relay.Events = without(p.Relay.Events, i) })
		}
		for i := range original.Relay.Links {
			edits = append(edits, func(p *setups.PDES) { p.Relay.Links = without(p.Relay.Links, i) })
		}
	case original.PHOLD != nil:
		edits = append(edits, func(p *setups.PDES) { p.PHOLD.LPs-- })
		edits = append(edits, func(p *setups.PDES) { p.PHOLD.Events-- })
	case original.Banyan != nil:
		edits = append(edits, func(p *setups.PDES) { p.Banyan.Stages-- })
	}
	return edits
}

// cloneWorkload returns a copy of a set-up in which the fields of the workload can be assigned.
func cloneWorkload(original *setups.PDES) *setups.PDES {
	p := *original
	switch {
	case p.Relay != nil:
		p.Relay = new(*p.Relay)
	case p.PHOLD != nil:
		p.PHOLD = new(*p.PHOLD)
	case p.Banyan != nil:
		p.Banyan = new(*p.Banyan)
	}
	return &p
}

// without returns a copy of items that lacks the one at index i.
func without[T any](items []T, i int) []T { return slices.Concat(items[:i], items[i+1:]) }
