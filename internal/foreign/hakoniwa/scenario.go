package hakoniwa

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Scenario is what a scenario file says of a run, in microseconds. It supplies the assets' steps. For
// the core, the shared memory is believed.
type Scenario struct {
	coreName string
	core     core
	// steps has those of the root's members, by name.
	steps map[string]spec.Ticks
}

// NewScenario takes the times from a set-up. Bare ticks are microseconds, and other times are rounded
// to the nearest one.
func NewScenario(setup setups.Setup) (*Scenario, error) {
	tree, isTree := setup.(*setups.Countup)
	if !isTree {
		return nil, errors.New("the scenario must be of the protocol countup, which is the one that Hakoniwa follows")
	}
	inMicroseconds := func(t spec.Ticks) spec.Ticks {
		if tree.Time.Tick == nil {
			return min(t, longestTime)
		}
		exact := new(big.Rat).Set(tree.Time.Tick)
		if tree.Time.Unit != "" {
			exact.Quo(exact, Microseconds().Tick)
		}
		exact.Mul(exact, big.NewRat(int64(t), 1))
		exact.Add(exact, big.NewRat(1, 2))
		whole := new(big.Int).Quo(exact.Num(), exact.Denom())
		if !whole.IsInt64() {
			return longestTime
		}
		return min(spec.Ticks(whole.Int64()), longestTime)
	}

	root := tree.Members[0]
	s := &Scenario{
		coreName: root.Name,
		core:     core{step: inMicroseconds(root.Step), maxDelay: inMicroseconds(root.MaxDelay)},
		steps:    map[string]spec.Ticks{},
	}
	for _, i := range tree.Children()[0] {
		s.steps[tree.Members[i].Name] = inMicroseconds(tree.Members[i].Step)
	}
	return s, nil
}

// stepOf returns 0 for an asset that the scenario lacks, and if there is no scenario.
func (s *Scenario) stepOf(asset string) spec.Ticks {
	if s == nil {
		return 0
	}
	return s.steps[asset]
}

// coreName is the scenario's name for the core, which has none in Hakoniwa. It differs from every asset's.
func (m *Monitor) coreName() string {
	name := "core"
	if m.opts.Scenario != nil {
		name = m.opts.Scenario.coreName
	}
	for slices.ContainsFunc(m.sample.Assets, func(a Asset) bool { return a.Name == name }) {
		name += "'"
	}
	return name
}

// scenarioNotes says where the run is not as its scenario has it.
func (m *Monitor) scenarioNotes() []string {
	scenario := m.opts.Scenario
	if scenario == nil || !m.isConfigured() {
		return nil
	}
	var notes []string
	if actual := m.sample.core(); actual != scenario.core {
		notes = append(notes, fmt.Sprintf("the core runs with a step of %d us and a max_delay of %d us, "+
			"not the scenario's %d and %d", actual.step, actual.maxDelay, scenario.core.step, scenario.core.maxDelay))
	}
	for _, h := range m.assets {
		switch step := scenario.stepOf(h.Name); {
		case step == 0:
			notes = append(notes, fmt.Sprintf("the scenario has no asset %q", h.Name))
		case m.givenStep(h) == 0:
			notes = append(notes, fmt.Sprintf("the clock of %q does not fit the scenario's step of %d us, "+
				"so that is not used", h.Name, step))
		}
	}
	return notes
}

// ScenarioFile returns the run as a scenario file. It fails if an asset's step is not known.
func (s *Status) ScenarioFile() (string, error) {
	root, members := s.Members[0], s.Members[1:]
	if root.Step == 0 || s.MaxDelay == 0 {
		return "", errors.New("the conductor has not set its step and max_delay yet")
	}
	var assets []setups.Member
	var unknown, inferred []string
	for _, m := range members {
		assets = append(assets, setups.Member{Name: m.Name, Step: m.Step})
		if m.Step == 0 {
			unknown = append(unknown, fmt.Sprintf("%q", m.Name))
		}
		if m.IsInferred {
			inferred = append(inferred, fmt.Sprintf("%q", m.Name))
		}
	}
	if unknown != nil {
		return "", fmt.Errorf("the step of %s is not known; watch it while it moves, or give it in a --scenario",
			strings.Join(unknown, ", "))
	}
	setup := core{step: root.Step, maxDelay: s.MaxDelay}.setup(root.Name, assets...)
	if err := setup.Validate(); err != nil {
		return "", err
	}

	comment := "# A Hakoniwa run, as takt watch saw it.\n"
	if inferred != nil {
		comment += "# These steps were inferred from the clocks, so compare them with your code: " +
			strings.Join(inferred, ", ") + ".\n"
	}
	return comment + setup.YAML(), nil
}
