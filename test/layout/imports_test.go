package layout

import (
	"go/parser"
	"go/token"
	"os/exec"
	"path"
	"strconv"
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
)

// product is every folder but those for tests, benchmarks and examples.
var product = []string{"spec", "model", "check", "impl", "tla", "fuzz", "internal"}

// layers says which of takt's folders the code in each may import, besides itself. The first entry
// that a file is in applies, and a file that is in none is out of place.
var layers = []struct {
	folder    string
	mayImport []string
}{
	{"spec", nil},
	{"model", []string{"spec"}},
	{"check", []string{"spec"}},
	// If impl used model or check, comparing them would prove nothing.
	{"impl", []string{"spec"}},
	{"tla", []string{"spec"}},
	{"fuzz", []string{"spec", "model", "check", "impl", "internal/foreign"}},
	{"internal/foreign", []string{"spec"}},
	{"internal", product},
	{"cmd", product},
	{"takt.go", product},
	{"doc.go", nil},
	// Users copy the examples, so those may import only what users can.
	{"examples", []string{".", "spec", "model", "check", "impl", "fuzz"}},
	{"bench", nil},
	{"test", product},
}

// importFaults says what is wrong with the place and the imports of a file that is no test.
func importFaults(file source) []string {
	parsed := must.Get(parser.ParseFile(token.NewFileSet(), file.path, file.text, parser.ImportsOnly))
	for _, layer := range layers {
		if !isIn(file.path, layer.folder) {
			continue
		}
		var faults []string
		for _, spec := range parsed.Imports {
			rest, isOurs := strings.CutPrefix(must.Get(strconv.Unquote(spec.Path.Value)), module)
			imported := path.Clean("." + rest)
			if isOurs && !isIn(imported, layer.folder) && !isInAny(imported, layer.mayImport) {
				faults = append(faults, "may not import "+imported)
			}
		}
		return faults
	}
	return []string{"is in a folder that the layout does not know"}
}

func TestFoldersImportOnlyWhatTheLayoutAllows(t *testing.T) {
	for _, file := range sources(t, ".go") {
		if file.isTest() {
			continue
		}
		for _, fault := range importFaults(file) {
			t.Errorf("%s %s", file.path, fault)
		}
	}
}

func TestAForbiddenImportIsNoticed(t *testing.T) {
	for file, imported := range map[string]string{
		"impl/x/x.go":             "model/x",
		"spec/x.go":               "check",
		"fuzz/x.go":               "internal/report",
		"internal/foreign/x/x.go": "impl/x",
		"internal/cli/x.go":       "test/must",
		"examples/x/main.go":      "internal/cli",
		"elsewhere/x.go":          "spec",
	} {
		if importFaults(source{file, `package x; import "` + module + "/" + imported + `"`}) == nil {
			t.Errorf("%s may import %s", file, imported)
		}
	}
}

// linked returns the packages that a program links if it imports these, one on each line.
func linked(t *testing.T, packages ...string) string {
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list", "-deps"}, packages...)...)
	cmd.Dir = "../.."
	return string(must.Get(cmd.Output()))
}

func TestNoRuntimeLinksAYAMLParser(t *testing.T) {
	if !strings.Contains(linked(t, "./spec/scenario"), "yaml") {
		t.Fatal("the test would not notice the parser")
	}
	if strings.Contains(linked(t, "./impl/...", "./model/...", "./check", "./spec/setups"), "yaml") {
		t.Error("a runtime, a model or the engines link a YAML parser")
	}
}

func TestOnlyTheRemoteRuntimeLinksNATS(t *testing.T) {
	inProcess := []string{".", "./fuzz/..."}
	for name := range strings.FieldsSeq(linked(t, "./impl/...")) {
		if isIn(name, module+"/impl") && name != module+"/impl/remote" {
			inProcess = append(inProcess, name)
		}
	}
	if strings.Contains(linked(t, inProcess...), "nats") {
		t.Error("the in-process library links NATS")
	}
	remote := linked(t, "./impl/remote")
	if !strings.Contains(remote, "nats.go") || strings.Contains(remote, "nats-server") {
		t.Error("the remote runtime should link the client, and not the server")
	}
}
