// Package protocols lists the protocols that the commands know. No other code of the commands
// names one.
package protocols

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocol/countup"
	"github.com/taktsim/takt/internal/protocol/dsaam"
	"github.com/taktsim/takt/internal/protocol/grid"
	"github.com/taktsim/takt/internal/protocol/pdes"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec/scenario"
)

// all has every protocol that package scenario reads. The first is the default of takt init.
var all = []protocol.Protocol{
	countup.Protocol{},
	dsaam.Protocol{},
	pdes.Protocol{},
	grid.Protocol{},
}

// Default returns the protocol to use when the user names none.
func Default() protocol.Protocol { return all[0] }

// With returns the protocols that have an ability, such as [protocol.Tuner].
func With[Ability protocol.Protocol]() []Ability {
	var able []Ability
	for _, p := range all {
		if ability, has := p.(Ability); has {
			able = append(able, ability)
		}
	}
	return able
}

// Find returns the protocol with a name, if there is one and it has the ability.
func Find[Ability protocol.Protocol](name string) (Ability, bool) {
	for _, p := range With[Ability]() {
		if p.Name() == name {
			return p, true
		}
	}
	var none Ability
	return none, false
}

// Names returns the sorted names of the protocols that have an ability.
func Names[Ability protocol.Protocol]() []string {
	var names []string
	for _, p := range With[Ability]() {
		names = append(names, p.Name())
	}
	slices.Sort(names)
	return names
}

// Open returns the model of a scenario that package scenario has read.
func Open(sc *scenario.Scenario) (subject.Subject, error) {
	p, _ := Find[protocol.Protocol](sc.Protocol)
	return p.Open(sc)
}

// OpenOverflow returns what can be proved of a scenario whose times do not fit into ticks.
func OpenOverflow(overflow *scenario.OverflowError) (subject.Subject, error) {
	prover, proves := Find[protocol.OverflowProver](overflow.Ranked.Protocol)
	if !proves {
		return nil, overflow.Unwrap()
	}
	return prover.OpenOverflow(overflow)
}

// Export returns a scenario's model in another tool's format, as the contents of files by their names.
func Export(sc *scenario.Scenario, format string) (map[string]string, error) {
	unsupported := fmt.Errorf("%s cannot be exported as %s", sc.Protocol, format)
	exporter, exports := Find[protocol.Exporter](sc.Protocol)
	if !exports || !slices.Contains(exporter.Formats(), format) {
		return nil, unsupported
	}
	files, err := exporter.Export(format, sc.Setup)
	if errors.Is(err, errors.ErrUnsupported) {
		return nil, unsupported
	}
	return files, err
}
