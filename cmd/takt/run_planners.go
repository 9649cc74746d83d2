package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec/scenario"
)

// planners is what the protocols bring to takt run.
type planners struct {
	byProtocol map[string]protocol.Planner
	// owners has, for each flag that only some protocols have, their names.
	owners map[string][]string
}

// definePlanners adds each protocol's own flags to the command.
func definePlanners(cmd *cobra.Command) planners {
	ps := planners{byProtocol: map[string]protocol.Planner{}, owners: map[string][]string{}}
	for _, runner := range protocols.With[protocol.Runner]() {
		name := runner.Name()
		if runner.AboutRun().Logs {
			ps.owners["log"] = append(ps.owners["log"], name)
		}

		own := pflag.NewFlagSet(name, pflag.ContinueOnError)
		own.SortFlags = false
		ps.byProtocol[name] = runner.DefineRun(own)
		own.VisitAll(func(flag *pflag.Flag) {
			flag.Usage = name + ": " + flag.Usage
			cmd.Flags().AddFlag(flag)
			ps.owners[flag.Name] = []string{name}
			if choices := flag.Annotations[protocol.Choices]; choices != nil {
				cli.CompleteFlag(cmd, flag.Name, choices...)
			}
		})
	}
	return ps
}

// plan returns the run of a scenario. It refuses a flag that the scenario's protocol would ignore.
func (ps planners) plan(cmd *cobra.Command, sc *scenario.Scenario) (run.Runnable, error) {
	planner, canRun := ps.byProtocol[sc.Protocol]
	if !canRun {
		return nil, fmt.Errorf("a %s scenario cannot be run", sc.Protocol)
	}
	var err error
	cmd.Flags().Visit(func(given *pflag.Flag) {
		owners := ps.owners[given.Name]
		if owners != nil && !slices.Contains(owners, sc.Protocol) {
			err = fmt.Errorf("--%s is for %s scenarios, and this one is %s", given.Name, joinAnd(owners), sc.Protocol)
		}
	})
	if err != nil {
		return nil, err
	}
	return planner(sc.Setup), nil
}
