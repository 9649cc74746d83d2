package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/test/promise"
)

func root() *cobra.Command {
	return (&cli.Program{Stdout: io.Discard, Stderr: io.Discard, Source: source}).Root()
}

func TestTheCommandsAreAsRecorded(t *testing.T) {
	var lines []string
	for _, cmd := range root().Commands() {
		lines = append(lines, "takt "+cmd.Use)
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			line := fmt.Sprintf("takt %s --%s %s %s", cmd.Name(), f.Name, f.Value.Type(), f.DefValue)
			lines = append(lines, strings.TrimSpace(line))
		})
	}
	promise.Keep(t, "../../api/commands.txt", lines)
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	call := regexp.MustCompile(`takt ([a-z]+[^|&<>#)\n]*)`)
	for _, cmd := range append(root().Commands(), root()) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) || cmd.Short == "" {
			t.Errorf("%s has no example of itself, or no summary", cmd.Name())
		}
		for _, example := range call.FindAllStringSubmatch(cmd.Example, -1) {
			called, args, err := root().Find(strings.Fields(example[1]))
			if err == nil {
				err = called.ParseFlags(args)
			}
			if err != nil {
				t.Errorf("%s: %v", example[0], err)
			}
		}
	}
}

func TestCommandsAgreeInFlagsAndUsageErrors(t *testing.T) {
	types := map[string]string{}
	var manual strings.Builder
	for _, cmd := range root().Commands() {
		for _, args := range [][]string{{"--no-such-flag"}, {"a", "b", "c", "--no-such-flag"}} {
			output, status := takt("", append([]string{cmd.Name()}, args...)...)
			if status != 2 || !strings.Contains(output, "usage: takt "+cmd.Name()) {
				t.Errorf("%s %v exits with %d: %s", cmd.Name(), args, status, output)
			}
		}
	}
	eachPage(t, func(_, text string) { manual.WriteString(text) })
	reference, _ := os.ReadFile("docs/commands.md")
	for _, cmd := range root().Commands() {
		if !strings.Contains(string(reference), "takt "+cmd.Name()) {
			t.Errorf("the reference lacks takt %s", cmd.Name())
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if known, met := types[f.Name]; met && known != f.Value.Type() {
				t.Errorf("--%s is a %s in %s, and elsewhere a %s", f.Name, f.Value.Type(), cmd.Name(), known)
			}
			types[f.Name] = f.Value.Type()
			if !strings.Contains(manual.String(), "--"+f.Name) {
				t.Errorf("the manual lacks %s --%s", cmd.Name(), f.Name)
			}
		})
	}
}
