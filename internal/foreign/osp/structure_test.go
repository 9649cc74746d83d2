package osp

import (
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

func flows(texts ...string) outcome { return outcome{flows: texts} }

func refused(text string) outcome { return outcome{refused: []string{text}} }

func (want outcome) noting(notes ...string) outcome {
	want.notes = notes
	return want
}

func TestConnections(t *testing.T) {
	simulators := sim("a", "m.fmu", "0.01") + sim("b", "m.fmu", "0.02") + sim("c", "m.fmu", "0.04") +
		sim("lost", "lost.fmu", "0.01") + sim("gone", "gone.fmu", "0.02") +
		sim("p", "plain.fmu", "0.01") + sim("q", "plain.fmu", "0.02")
	const (
		linear = `<LinearTransformation name="f"/>`
		sum    = `<Sum name="f" inputCount="2"/>`
		vector = `<VectorSum name="f" inputCount="1" dimension="2"/>`
	)
	variables := func(a, b string) string { return between("Variable", a, b) }
	grouped := func(a, b string) string { return between("VariableGroup", a, b) }
	for name, c := range map[string]struct {
		functions, connections string
		want                   outcome
	}{
		"output first":   {"", variables("a.y", "b.u"), flows("a->b 20ms")},
		"input first":    {"", variables("a.u", "b.y2"), flows("b->a 20ms")},
		"two are one":    {"", variables("a.y", "b.u") + variables("a.y", "b.u2"), flows("a->b 20ms")},
		"to itself":      {"", variables("a.y", "a.u"), flows().noting("no simulator is connected to another")},
		"only the sink":  {"", variables("lost.v", "b.u"), flows("lost->b 20ms")},
		"only the start": {"", variables("lost.v", "b.y"), flows("b->lost 20ms")},
		"no FMU": {
			"", variables("lost.v", "gone.v"),
			flows("lost->gone (direction unknown) 20ms", "gone->lost (direction unknown) 20ms").
				noting(":5: the direction between lost and gone is unknown, so both directions are reported: " +
					"it would be in lost.fmu or gone.fmu"),
		},
		"groups":       {"", grouped("a.ins", "b.outs"), flows("b->a 20ms")},
		"ports":        {"", grouped("a.plug", "c.socket"), flows("a->c 40ms", "c->a 40ms")},
		"nested group": {"", grouped("a.feel", "c.go"), flows("c->a 40ms")},
		"one port":     {"", grouped("lost.any", "b.plug"), flows("b->lost 20ms", "lost->b 20ms")},
		"no groups' file": {
			"", variables("p.y", "q.u") + grouped("p.g", "q.g"),
			flows("p->q 20ms", "q->p (direction unknown) 20ms").noting("in Plain_OspModelDescription.xml"),
		},
		"no such groups": {"", grouped("a.g", "b.g"), flows().noting("connects nothing", "no simulator")},
		"no such group here": {
			"", grouped("a.g", "lost.g"),
			outcome{unmodelled: []string{":5: of the groups a.g and lost.g"}},
		},
		"linear": {linear, wired("", "f.out", "gone.v") + wired("", "f.in", "lost.v"), flows("lost->gone 20ms")},
		"sum": {
			sum, wired("", "f.in[0]", "a.y") + wired("", "f.in[1]", "c.y") + wired("", "f.out", "b.u"),
			flows("a->b 20ms", "c->b 40ms"),
		},
		"vector sum": {
			vector, wired("Group", "f.in[0]", "c.outs") + wired("Group", "f.out", "a.ins"),
			flows("c->a 40ms"),
		},
		"second output": {
			linear, wired("", "f.in", "a.y") + wired("", "f.out", "b.u") + "\n" + wired("", "f.out", "c.u"),
			flows("a->b 20ms").noting(":6: libcosim ignores this connection"),
		},

		"no simulator": {"", variables("a.y", "z.u"), refused(`:5: there is no simulator "z"`)},
		"no variable":  {"", variables("a.y", "b.z"), refused(`:5: the FMU of b has no variable "z"`)},
		"two outputs":  {"", variables("a.y", "b.y"), refused("no input: the causality of b.y is output")},
		"a local":      {"", variables("a.x", "b.u"), refused("no output: the causality of a.x is local")},
		"other type":   {"", variables("a.count", "b.u"), refused("a.count is of type Integer")},
		"fed twice": {
			"", variables("a.y", "b.u") + "\n" + variables("c.y", "b.u"),
			refused(":6: the input b.u is connected already, on line 5"),
		},
		"other size": {"", grouped("a.push", "b.ins"), refused("differ in size")},
		"open input": {
			sum, wired("", "f.in[0]", "a.y") + wired("", "f.out", "b.u"),
			refused(":4: nothing is connected to in[1]"),
		},
		"short vector": {
			vector, wired("Group", "f.in[0]", "c.push") + wired("Group", "f.out", "a.ins"),
			refused("fewer variables"),
		},
		"unknown kind": {"", "<Wire/>", outcome{unmodelled: []string{":5: <Wire>"}}},
	} {
		t.Run(name, func(t *testing.T) {
			files{
				defaultStructure:                structure("0.01", simulators, c.functions, c.connections),
				"m.fmu":                         fmu("Model"),
				"plain.fmu":                     fmu("Plain"),
				"Model_OspModelDescription.xml": groups,
			}.enter(t)
			c.want.check(t, ".", nil)
		})
	}
}

func pair(base, source, sink string) files {
	simulators := sim("a", "m.fmu", source) + sim("b", "m.fmu", sink)
	text := structure(base, simulators, "", between("Variable", "a.y", "b.u"))
	return files{defaultStructure: text, "m.fmu": fmu("M")}
}

func TestSteps(t *testing.T) {
	for _, c := range []struct {
		base, source, sink string
		want               outcome
	}{
		{"1e-3", " 0.033 ", "+.01", flows("a->b 330ms").noting(":5: a steps by 33ms and b by 10ms, but values pass " +
			`between them only every 330ms, when both end a step; ` +
			`cure: give a stepSize="0.03", and they pass every 30ms`)},
		{"0.01", "0.025", "0", flows("a->b 20ms").noting(":3: a steps by 20ms, though its stepSize is 0.025: " +
			"libcosim takes a whole number of base steps of 10ms; " +
			`cure: set BaseStepSize to 0.005, or give a stepSize="0.02"`)},
		{"0.01", "0.001", "0.01", flows("a->b 10ms").noting("cure: set BaseStepSize to 0.001, or")},
		// In floating point 0.3 / 0.1 is less than 3, but libcosim divides nanoseconds.
		{"0.1", "0.3", "0.1", flows("a->b 300ms")},
		{"0.01", "2.01", "0.01", flows("a->b 2s").noting(`makes that 2009999999ns, and cuts it down to a multiple of ` +
			`BaseStepSize; cure: give a stepSize="2.0100000005"`)},
		{"0.01", "2.0100000005", "0.01", flows("a->b 2010ms")},
		{"0.00013", "0.00026", "0.00013", flows("a->b 259998ns").noting("129999ns; cure: write 0.0001300005")},
		{"0.016666667", "0.05", "0", flows("a->b 33333334ns").noting(`cure: give a stepSize="0.050000001"`)},
		{"0", "1", "1", refused(":2: BaseStepSize is 0")},
		{"1e-10", "1", "1", refused("at least 1 ns")},
		{"1", "-1", "1", refused(":3: the stepSize of a is negative")},
		{"1e-9", "3", "1", outcome{unmodelled: []string{"more base steps than libcosim can count"}}},
		{"1e-9", "1.000000007", "1", outcome{unmodelled: []string{"meet too rarely"}}},
	} {
		t.Run(c.base+" "+c.source, func(t *testing.T) {
			pair(c.base, c.source, c.sink).enter(t)
			c.want.check(t, ".", nil)
		})
	}
}

func TestWhatIsToBeTypedSurvivesFloatingPoint(t *testing.T) {
	for d := 10 * time.Microsecond; d < 100*time.Hour; d += (d / 1000).Truncate(time.Microsecond) + time.Microsecond {
		if got := held(must.Get(parseSetting("", toType(d), place{})).seconds); got != d {
			t.Fatalf("%s is held as %d, and not as %d", toType(d), got, d)
		}
	}
}

func TestSettings(t *testing.T) {
	for _, c := range []struct {
		old, replacement string
		want             outcome
	}{
		{"fixedStep", "FIXEDSTEP", flows("a->b 200ms")},
		{"fixedStep", "ecco", unmodelled(`:2: the algorithm "ecco"`)},
		{"<Algorithm>fixedStep</Algorithm>", "", flows("a->b 200ms").noting("there is no Algorithm")},
		{"<BaseStepSize>0.01</BaseStepSize>", "", flows("a->b 200ms").noting("libcosim takes 0.1")},
		{`stepSize="0.2"`, `stepsize="0.2"`, unmodelled(":3: the attribute stepsize", "a->b 100ms")},
		{"<Algorithm>", "<BaseStepSize>1</BaseStepSize><Algorithm>", unmodelled("<BaseStepSize>", "a->b 200ms")},
		{"<Algorithm>", "<StartTime>2</StartTime><EndTime>1</EndTime><Algorithm>", refused("EndTime is before")},
		{"</Simulators>", sim("a", "m.fmu", "1") + "</Simulators>", refused("the name a is taken")},
		{`"a"`, `"null: #[&quot;"`, flows(`null: #["->b 200ms`)},
		{`"a"`, `"` + strings.Repeat("a", maxName) + `"`, flows("connection 1 200ms")},
	} {
		t.Run(c.replacement, func(t *testing.T) {
			f := pair("0.01", "0.2", "0.1")
			f[defaultStructure] = strings.ReplaceAll(f[defaultStructure], c.old, c.replacement)
			f.enter(t)
			c.want.check(t, defaultStructure, nil)
		})
	}
}

func TestAGivenStepReplacesTheFiles(t *testing.T) {
	pair("0.001", "0.033", "0.01").enter(t)
	flows("a->b 30ms").check(t, ".", map[string]*big.Rat{"a": big.NewRat(3, 100)})
	_, err := Tool{}.Import([]string{"."}, foreign.Options{Steps: map[string]*big.Rat{"z": big.NewRat(1, 1)}})
	if err == nil || !strings.Contains(err.Error(), `--step names "z"`) {
		t.Error(err)
	}
}

func TestCure(t *testing.T) {
	for _, c := range []struct{ source, sink, bound, want string }{
		{"0.033", "0.01", "50ms", `give a stepSize="0.03"`},
		{"0.033", "0.01", "19ms", `give a stepSize="0.02"`},
		{"0.1", "0.01", "0ms", `give a stepSize="0.01"`},
		{"0.03", "0.1", "50ms", `give b stepSize="0.09"`},
	} {
		t.Run(c.want, func(t *testing.T) {
			pair("0.001", c.source, c.sink).enter(t)
			setup, _ := imported(t, ".", nil)
			setup.Flows[0].MaxAge = new(must.Get(setup.Time.ParseDown(c.bound)))
			problem := foreign.Problem{Property: "fresh", Of: "a->b", Sink: "b"}
			if got := (Tool{}).Cure(setup, problem); !strings.HasPrefix(got, c.want) {
				t.Errorf("the cure is %q", got)
			}
			setup.Flows[0].Periods = []spec.Ticks{2 * setup.Flows[0].Periods[0]}
			if got := (Tool{}).Cure(setup, problem); got != "" {
				t.Errorf("a period that libcosim would not have gets the cure %q", got)
			}
		})
	}
}
