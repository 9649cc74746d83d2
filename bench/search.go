//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

const states = `([\d,]+) states`

func (s session) takt(name, model string, flags ...string) *contender {
	return &contender{name: name, pattern: states, command: append([]string{s.path("bin/takt"), "check", s.path("bench/" + model + ".yaml"), "--engine", "exhaustive"}, flags...)}
}

// compareSearches times the exhaustive engine beside other checkers, on the properties that all of them check.
func (s session) compareSearches() error {
	for _, work := range [][2]string{{"six-assets", "c.3,deadlock-free"}, {"five-nodes", "rule-1,rule-2,rule-3,deadlock-free"}} {
		model, shared := work[0], work[1]
		contenders := []*contender{
			s.takt("takt", model, "--only", shared), s.takt("takt, one worker", model, "--only", shared, "--workers", "1"), s.takt("takt, all properties", model),
		}
		for _, build := range []func(model string) (*contender, error){s.rumur, s.spin, s.tlc} {
			peer, err := build(model)
			if err != nil {
				return err
			} else if peer != nil {
				contenders = append(contenders, peer)
			}
		}
		if err := s.race(contenders...); err != nil {
			return err
		}
		tabulate(model, contenders)
		if i := slices.IndexFunc(contenders, func(c *contender) bool { return c.figures[0] != contenders[0].figures[0] }); i >= 0 {
			return fmt.Errorf("%s and takt count different states", contenders[i].name)
		}
	}
	return nil
}

func (s session) measureScaling() error {
	contenders := []*contender{s.takt("six-assets", "six-assets"), s.takt("six-assets-large", "six-assets-large")}
	err := s.race(contenders...)
	if err == nil {
		tabulate("takt, all properties", contenders)
	}
	return err
}

func tabulate(title string, contenders []*contender) {
	fmt.Printf("\n%-22s %10s %9s %8s %11s %13s\n", title, "states", "median s", "peak MB", "time ratio", "memory ratio")
	for _, c := range contenders {
		seconds, megabytes := median(c.seconds), median(c.megabytes)
		fmt.Printf("%-22s %10.0f %9.2f %8.0f %11.2f %13.2f\n", c.name, c.figures[0], seconds, megabytes, seconds/median(contenders[0].seconds), megabytes/median(contenders[0].megabytes))
	}
}

func isInstalled(program string) bool {
	_, err := exec.LookPath(program)
	if err != nil {
		fmt.Printf("\n%s is not installed, so it was not run\n", program)
	}
	return err == nil
}

// rumur has the fastest settings that we know of: its set is allocated beforehand, and keeps no traces.
func (s session) rumur(model string) (*contender, error) {
	if !isInstalled("rumur") {
		return nil, nil
	}
	cc := strings.Fields("cc -std=c11 -O3 -march=native -o verifier verifier.c -lpthread")
	if runtime.GOARCH == "amd64" {
		cc = append(cc, "-mcx16")
	}
	return &contender{name: "Rumur", pattern: states, command: []string{"./verifier"}}, s.prepare([]string{
		"rumur", "--threads", strconv.Itoa(runtime.NumCPU()), "--set-capacity", "268435456",
		"--counterexample-trace", "off", "--deadlock-detection", "stuck", "--output", "verifier.c", s.path("bench/" + model + ".murphi"),
	}, cc)
}

// spin searches breadth first on one core, which is faster here than its depth-first or parallel search.
func (s session) spin(model string) (*contender, error) {
	if !isInstalled("spin") {
		return nil, nil
	}
	return &contender{name: "Spin", pattern: `(\d+) states, stored`, command: []string{"./pan", "-w24"}}, s.prepare(
		[]string{"spin", "-a", s.path("bench/" + model + ".pml")},
		strings.Fields("cc -O3 -march=native -w -DSAFETY -DBFS -DNOFAIR -DNOREDUCE -DNOBOUNDCHECK -DNOCLAIM -o pan pan.c"),
	)
}

// tlc runs the export without its temporal properties. It would need minutes for each run of the DSAAM model.
func (s session) tlc(model string) (*contender, error) {
	if model != "six-assets" {
		return nil, nil
	}
	tools := peerAt("TLA2TOOLS", "TLC")
	if tools == "" {
		return nil, nil
	}
	if err := s.prepare([]string{s.path("bin/takt"), "export", "tla", s.path("bench/" + model + ".yaml"), "--out", "."}); err != nil {
		return nil, err
	}
	settings, err := os.ReadFile(s.scratch + "/MC.cfg")
	if err != nil {
		return nil, err
	}
	safety := slices.DeleteFunc(strings.Split(string(settings), "\n"), func(line string) bool { return strings.HasPrefix(line, "PROPERT") })
	return &contender{
		name: "TLC", pattern: `(\d+) distinct states found, 0 states left`,
		command: []string{"java", "-XX:+UseParallelGC", "-cp", tools, "tlc2.TLC", "-workers", "auto", "-cleanup", "MC"},
	}, os.WriteFile(s.scratch+"/MC.cfg", []byte(strings.Join(safety, "\n")), 0o600)
}
