//go:build peers

package crosscheck

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/test/must"
)

// export is a scenario in TLA+, with takt's own result.
type export struct {
	name string
	// module is the one of package tla that MC.tla extends.
	module string
	files  map[string]string
	result *spec.Result
}

var extends = regexp.MustCompile(`EXTENDS (\w+)`)

// newExport exports a scenario, and has takt check it.
func newExport(t *testing.T, name string, source []byte) export {
	read := must.Get(scenario.Read(name, bytes.NewReader(source)))
	s := must.Get(protocols.Open(read))
	files := must.Get(protocols.Export(read, "tla"))
	checked := must.Get(s.Check(t.Context(), subject.Request{Engine: "exhaustive"}))
	return export{
		name:   name,
		module: extends.FindStringSubmatch(files["MC.tla"])[1],
		files:  files,
		result: checked.Result,
	}
}

// exports covers every option of every module, live and hanging.
func exports(t *testing.T) []export {
	var all []export
	for _, path := range []string{"../testdata/expected.jsonl", "testdata/more.jsonl"} {
		for line := range bytes.Lines(must.Get(os.ReadFile(path))) {
			var c struct {
				Name     string
				Scenario json.RawMessage
			}
			must.Do(json.Unmarshal(line, &c))
			all = append(all, newExport(t, c.Name, c.Scenario))
		}
	}
	for _, name := range []string{"robot", "request-response", "starved"} {
		source := must.Get(os.ReadFile(filepath.Join("../../examples/dsaam", name+".yaml")))
		all = append(all, newExport(t, name, source))
	}
	return all
}

// lineFor returns the line of MC.cfg that checks a property, which follows a
// comment with takt's name for it.
func (e export) lineFor(property string) string {
	pattern := `(?m)^\\\* ` + regexp.QuoteMeta(property) + `(?: .*)?\n(?:\\\* )?(.*)$`
	return regexp.MustCompile(pattern).FindStringSubmatch(e.files["MC.cfg"])[1]
}

// config returns a configuration that checks just these properties.
func (e export) config(properties ...string) string {
	head, _, _ := strings.Cut(e.files["MC.cfg"], `\* `)
	lines := []string{head}
	for _, property := range properties {
		lines = append(lines, e.lineFor(property))
	}
	text := strings.Join(lines, "\n") + "\n"
	if !strings.Contains(text, "CHECK_DEADLOCK") {
		text += "CHECK_DEADLOCK FALSE\n"
	}
	return text
}

// answer is what a peer says of one configuration.
type answer struct {
	violated bool
	// states is their count, if nothing is violated.
	states int64
	// steps is the length of the trace, if something is.
	steps int64
}

// compare requires that the peer passes all that holds, with the same count of
// states, and refutes each of the rest with a trace of the same length.
func (e export) compare(t *testing.T, liveness bool, ask func(config string) answer) {
	var holding, violated []string
	for _, f := range e.result.Findings {
		switch {
		case f.Name == "progress" && !liveness:
			// The peer cannot check it.
		case f.Status == spec.Holds:
			holding = append(holding, f.Name)
		case f.Status == spec.Violated:
			violated = append(violated, f.Name)
			got := ask(e.config(f.Name))
			if !got.violated || (f.Shortest && got.steps != int64(len(f.Trace.Steps))) {
				t.Errorf("%s: takt finds a violation in %d steps, the peer %+v", f.Name, len(f.Trace.Steps), got)
			}
		default:
			t.Errorf("takt leaves %s open", f.Name)
		}
	}
	got := ask(e.config(holding...))
	if got.violated || got.states != e.result.States {
		t.Errorf("takt proves %v in %d states, the peer says %+v", holding, e.result.States, got)
	}
	t.Logf("| %s | %s | %d | %d | %s |", e.module, e.name, e.result.States, got.states, strings.Join(violated, ", "))
}
