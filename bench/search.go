//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// statesPattern finds the count of states in the output of takt, and in that of Rumur.
const statesPattern = `([\d,]+) states`

// compareSearches times the exhaustive engine beside other checkers, on the properties that all of
// them check. This folder has each model in the languages of takt, Rumur and Spin.
func (s session) compareSearches() error {
	if err := s.compareSearch("six-assets", "c.3,deadlock-free"); err != nil {
		return err
	}
	return s.compareSearch("five-nodes", "rule-1,rule-2,rule-3,deadlock-free")
}

func (s session) compareSearch(model, properties string) error {
	contenders := []*contender{
		s.takt("takt", model, "--only", properties),
		s.takt("takt, one worker", model, "--only", properties, "--workers", "1"),
		s.takt("takt, all properties", model),
	}
	// Each of these returns nil if its peer is left out.
	for _, preparePeer := range []func(model string) (*contender, error){s.rumur, s.spin, s.tlc} {
		peer, err := preparePeer(model)
		if err != nil {
			return err
		}
		if peer != nil {
			contenders = append(contenders, peer)
		}
	}

	if err := s.race(contenders...); err != nil {
		return err
	}
	tabulate(model, contenders)

	// The times can be compared only if all have searched the same states.
	for _, c := range contenders {
		if c.figures[0] != contenders[0].figures[0] {
			return fmt.Errorf("%s and takt count different states", c.name)
		}
	}
	return nil
}

// measureScaling shows how takt's time and memory grow with the number of states.
func (s session) measureScaling() error {
	contenders := []*contender{s.takt("six-assets", "six-assets"), s.takt("six-assets-large", "six-assets-large")}
	if err := s.race(contenders...); err != nil {
		return err
	}
	tabulate("takt, all properties", contenders)
	return nil
}

// tabulate prints a row for each contender. The ratios are to the first.
func tabulate(title string, contenders []*contender) {
	fmt.Printf("\n%-22s %10s %9s %8s %11s %13s\n", title, "states", "median s", "peak MB", "time ratio", "memory ratio")
	first := contenders[0]
	for _, c := range contenders {
		seconds := median(c.seconds)
		megabytes := median(c.megabytes)
		fmt.Printf("%-22s %10.0f %9.2f %8.0f %11.2f %13.2f\n",
			c.name, c.figures[0], seconds, megabytes, seconds/median(first.seconds), megabytes/median(first.megabytes))
	}
}

func (s session) modelFile(model, extension string) string {
	return s.path("bench/" + model + extension)
}

func (s session) takt(name, model string, flags ...string) *contender {
	command := []string{s.path("bin/takt"), "check", s.modelFile(model, ".yaml"), "--engine", "exhaustive"}
	return &contender{name: name, command: append(command, flags...), pattern: statesPattern}
}

// rumur builds Rumur's verifier with the fastest settings that we know of: its set of states is
// allocated beforehand, and it keeps no traces.
func (s session) rumur(model string) (*contender, error) {
	if !isInstalled("rumur") {
		return nil, nil
	}
	generate := []string{
		"rumur",
		"--threads", strconv.Itoa(runtime.NumCPU()),
		"--set-capacity", "268435456",
		"--counterexample-trace", "off",
		"--deadlock-detection", "stuck",
		"--output", "verifier.c",
		s.modelFile(model, ".murphi"),
	}
	compile := strings.Fields("cc -std=c11 -O3 -march=native -o verifier verifier.c -lpthread")
	if runtime.GOARCH == "amd64" {
		compile = append(compile, "-mcx16")
	}
	if err := s.prepare(generate, compile); err != nil {
		return nil, err
	}
	return &contender{name: "Rumur", command: []string{"./verifier"}, pattern: statesPattern}, nil
}

// spin builds Spin's verifier. It searches breadth first on one core, which is faster on these models
// than its depth-first or its parallel search.
func (s session) spin(model string) (*contender, error) {
	if !isInstalled("spin") {
		return nil, nil
	}
	generate := []string{"spin", "-a", s.modelFile(model, ".pml")}
	const options = "-DSAFETY -DBFS -DNOFAIR -DNOREDUCE -DNOBOUNDCHECK -DNOCLAIM"
	compile := strings.Fields("cc -O3 -march=native -w " + options + " -o pan pan.c")
	if err := s.prepare(generate, compile); err != nil {
		return nil, err
	}
	return &contender{name: "Spin", command: []string{"./pan", "-w24"}, pattern: `(\d+) states, stored`}, nil
}

// tlc exports a model for TLC, without its temporal properties.
func (s session) tlc(model string) (*contender, error) {
	if model != "six-assets" {
		// It would need minutes for each run of the DSAAM model.
		return nil, nil
	}
	tools := peerAt("TLA2TOOLS", "TLC")
	if tools == "" {
		return nil, nil
	}

	export := []string{s.path("bin/takt"), "export", "tla", s.modelFile(model, ".yaml"), "--out", "."}
	if err := s.prepare(export); err != nil {
		return nil, err
	}
	if err := dropTemporalProperties(filepath.Join(s.scratch, "MC.cfg")); err != nil {
		return nil, err
	}
	return &contender{
		name:    "TLC",
		command: []string{"java", "-XX:+UseParallelGC", "-cp", tools, "tlc2.TLC", "-workers", "auto", "-cleanup", "MC"},
		pattern: `(\d+) distinct states found, 0 states left`,
	}, nil
}

// dropTemporalProperties removes the lines that start with PROPERTY or PROPERTIES from TLC's settings.
func dropTemporalProperties(path string) error {
	settings, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	lines := strings.Split(string(settings), "\n")
	lines = slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, "PROPERT") })
	return os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o600)
}
