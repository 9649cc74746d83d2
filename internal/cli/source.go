package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Source is where a program's subjects come from: scenario files, or one model
// that is built in.
type Source struct {
	Name, About string
	// ReadsScenarios makes commands take a FILE. Otherwise Open is given nil.
	ReadsScenarios bool
	Open           func(*scenario.Scenario) (subject.Subject, error)
}

// scenarioArgs returns the arguments by which a command is told its subject.
func (s Source) scenarioArgs() []string {
	if s.ReadsScenarios {
		return []string{"FILE"}
	}
	return nil
}

// open returns the subject that args name, and what to call its file.
func (p *Program) open(args []string) (subject.Subject, string, error) {
	if !p.Source.ReadsScenarios {
		s, err := p.Source.Open(nil)
		return s, "", err
	}
	sc, err := readInput(p, args[0], scenario.Read)
	if err != nil {
		return nil, "", err
	}
	s, err := p.Source.Open(sc)
	return s, inputName(args[0]), err
}

// openTrace returns the subject that a trace belongs to.
func (p *Program) openTrace(name string, f *tracefile.File) (subject.Subject, error) {
	var sc *scenario.Scenario
	model := p.Source.Name
	if p.Source.ReadsScenarios {
		if f.Scenario == "" {
			return nil, fmt.Errorf("%s: the trace carries no scenario; replay it with the program that defines the model %.40q", name, f.Model)
		}
		var err error
		if sc, err = scenario.Read(name+" (its scenario)", strings.NewReader(f.Scenario)); err != nil {
			return nil, err
		}
		model = sc.Protocol
	}
	if f.Model != model {
		return nil, fmt.Errorf("%s: the trace is of the model %.40q, not of %q", name, f.Model, model)
	}
	return p.Source.Open(sc)
}

func (p *Program) schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the JSON Schema of scenario files, for editors",
		Example: "  takt schema > takt.schema.json",
		Args:    takes(),
		RunE: func(*cobra.Command, []string) error {
			_, err := io.WriteString(p.Stdout, scenario.Schema)
			return err
		},
	}
}
