package osp

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

// files has the contents of files by their names.
type files map[string]string

func (f files) zipped() string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		must.Get(must.Get(w.Create(name)).Write([]byte(f[name])))
	}
	must.Do(w.Close())
	return data.String()
}

// enter writes the files to a new folder, and makes that the current one.
func (f files) enter(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, data := range f {
		must.Do(os.MkdirAll(filepath.Dir(name), 0o700))
		must.Do(os.WriteFile(name, []byte(data), 0o600))
	}
}

// description is that of a model with the outputs y, y2 and count, and the inputs u and u2.
func description(model string) string {
	return `<fmiModelDescription modelName="` + model + `"><ModelVariables>
<ScalarVariable name="y" causality="output"><Real/></ScalarVariable>
<ScalarVariable name="y2" causality="calculatedParameter"><Real/></ScalarVariable>
<ScalarVariable name="count" causality="output"><Integer/></ScalarVariable>
<ScalarVariable name="u" causality="input"><Real/></ScalarVariable>
<ScalarVariable name="u2" causality="input"><Real/></ScalarVariable>
<ScalarVariable name="x"><Real/></ScalarVariable>
</ModelVariables></fmiModelDescription>`
}

func fmu(model string) string { return files{"modelDescription.xml": description(model)}.zipped() }

const groups = `<OspModelDescription><VariableGroups>
<Generic name="outs"><Variable ref="y"/><Variable ref="y2"/></Generic>
<Generic name="ins"><Variable ref="u"/><Variable ref="u2"/></Generic>
<Port name="plug"><Force name="push"><Variable ref="y"/></Force><Speed name="feel"><Variable ref="u"/></Speed></Port>
<Port name="socket"><Force name="take"><Variable ref="u"/></Force><Speed name="go"><Variable ref="y"/></Speed></Port>
</VariableGroups></OspModelDescription>`

// structure has its base step on line 2, its simulators on line 3, and then one line for each of the rest.
func structure(base, simulators, functions string, connections ...string) string {
	return `<OspSystemStructure version="0.1">
<BaseStepSize>` + base + `</BaseStepSize><Algorithm>fixedStep</Algorithm>
<Simulators>` + simulators + `</Simulators>
<Functions>` + functions + `</Functions><Connections>
` + strings.Join(connections, "\n") + `</Connections></OspSystemStructure>`
}

func sim(name, source, step string) string {
	return fmt.Sprintf(`<Simulator name="%s" source="%s" stepSize="%s"/>`, name, source, step)
}

// end makes an element of a text such as "a.y".
func end(kind, owner, text string) string {
	of, name, _ := strings.Cut(text, ".")
	return fmt.Sprintf(`<%s %s="%s" name="%s"/>`, kind, owner, of, name)
}

func between(kind, a, b string) string {
	return fmt.Sprintf("<%sConnection>%s%s</%[1]sConnection>",
		kind, end(kind, "simulator", a), end(kind, "simulator", b))
}

// wired connects a signal to a variable, or their groups if suffix is "Group".
func wired(suffix, signal, variable string) string {
	return fmt.Sprintf("<Signal%sConnection>%s%s</Signal%[1]sConnection>",
		suffix, end("Signal"+suffix, "function", signal), end("Variable"+suffix, "simulator", variable))
}

// outcome is what is expected of an import. Each remark is a part of the real one.
type outcome struct {
	flows                      []string
	refused, unmodelled, notes []string
}

func unmodelled(text string, flows ...string) outcome {
	return outcome{flows: flows, unmodelled: []string{text}}
}

func imported(t *testing.T, path string, steps map[string]*big.Rat) (*setups.DSAAM, *scenario.Origin) {
	t.Helper()
	if !(Tool{}).Recognizes(path) {
		t.Fatalf("%s is not recognized", path)
	}
	text, err := Tool{}.Import([]string{path}, foreign.Options{Steps: steps})
	if err != nil {
		t.Fatal(err)
	}
	read, err := scenario.Read("imported", strings.NewReader(text))
	if empty, isEmpty := errors.AsType[*scenario.NoSetupError](err); isEmpty {
		return &setups.DSAAM{}, empty.Origin
	}
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return read.Setup.(*setups.DSAAM), read.Origin
}

func (want outcome) check(t *testing.T, path string, steps map[string]*big.Rat) {
	t.Helper()
	setup, origin := imported(t, path, steps)
	var flows []string
	for _, f := range setup.Flows {
		period := new(big.Rat).Mul(setup.Time.Tick, big.NewRat(int64(f.Periods[0]), 1))
		flows = append(flows, f.Name+" "+foreign.Time(period))
	}
	// The flows of a set-up that is refused do not matter.
	if diff := cmp.Diff(want.flows, flows); diff != "" && len(want.refused) == 0 {
		t.Errorf("flows:\n%s", diff)
	}
	compare := func(list string, got, want []string) {
		t.Helper()
		has := func(text, part string) bool { return strings.Contains(filepath.ToSlash(text), part) }
		if !slices.EqualFunc(got, want, has) {
			t.Errorf("%s: got %q, want %q", list, got, want)
		}
	}
	compare("refused", origin.Refused, want.refused)
	compare("unmodelled", origin.Unmodelled, want.unmodelled)
	compare("notes", origin.Notes, want.notes)
}
