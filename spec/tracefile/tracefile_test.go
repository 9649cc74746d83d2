package tracefile_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/tracefile"
	"github.com/taktsim/takt/test/must"
)

var dial = must.Get(spec.Compile(spec.Model[uint8]{
	Actions: []spec.Action[uint8]{
		{Name: `"up"`, Guard: func(n *uint8) bool { return *n < 2 }, Effect: func(n *uint8) { *n++ }},
		{Name: "down", Actor: `"up"`, Guard: func(n *uint8) bool { return *n == 2 }, Effect: func(n *uint8) { *n-- }},
	},
	Properties: []spec.Property[uint8]{
		{Name: "returns", Kind: spec.AlwaysEventually, Holds: func(n *uint8) bool { return *n == 0 }},
	},
	Vars: []spec.Var[uint8]{
		{Name: "#meta", Value: func(n *uint8) any { return spec.Ticks(*n) << 60 }},
		{Name: "top", Value: func(n *uint8) any { return *n == 2 }},
		{Name: "list", Value: func(n *uint8) any { return []spec.Ticks{7}[:*n/2] }},
	},
}))

var lasso = &spec.Trace{Property: "returns", Steps: []string{`"up"`, `"up"`, "down"}, Loop: 2}

// stored is format version 1. Every later version of takt must go on reading it.
const stored = `{
"format": "takt-trace",
"version": 1,
"model": "dial",
"property": "returns",
"loop": 2,
"initial": {"#meta":0,"top":false,"list":[]},
"steps": [
{"action": "\"up\"", "set": {"#meta":1152921504606846976}},
{"action": "\"up\"", "set": {"#meta":2305843009213693952,"top":true,"list":[7]}},
{"action": "down", "set": {"#meta":1152921504606846976,"top":false,"list":[]}}
]
}
`

func verify(t *testing.T, source string) (*spec.Trace, error) {
	f, err := tracefile.Read("t.json", strings.NewReader(source))
	if err != nil {
		return nil, err
	}
	return tracefile.Verify(t.Context(), f, dial, nil)
}

func TestVersion1IsWrittenAndRead(t *testing.T) {
	var written strings.Builder
	must.Do(tracefile.Write(t.Context(), &written, dial, tracefile.Origin{Model: "dial"}, lasso))
	if diff := cmp.Diff(stored, written.String()); diff != "" {
		t.Error(diff)
	}
	var fields map[string]json.RawMessage
	must.Do(json.Unmarshal([]byte(stored), &fields))
	sorted := string(must.Get(json.MarshalIndent(fields, "", "\t")))
	for _, source := range []string{stored, sorted, "\ufeff" + strings.ReplaceAll(stored, "\n", "\r\n")} {
		if diff := cmp.Diff(lasso, must.Get(verify(t, source))); diff != "" {
			t.Error(diff)
		}
	}
}

func TestAnEditIsRejectedWhereItWasMade(t *testing.T) {
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 2, "new": []`, "t.json:1: the trace has format version 2"},
		{`"version": 1`, `"version": "1"`, "no valid format version"},
		{`takt-trace`, `other`, "not a takt trace"},
		{"]\n}", "]", "cut short"},
		{`"loop": 2`, `"loops": 2`, `t.json:6: unknown key "loops"`},
		{`"loop": 2`, `"loop": 2, "loop": 2`, "given twice"},
		{`"loop": 2`, `"loop": "2"`, `t.json:6: in "loop": unexpected string`},
		{`"loop": 2`, `"loop": 3`, "does not return"},
		{`"loop": 2`, `"loop": 0`, "shows nothing"},
		{`"loop": 2`, `"schedule": []`, "go together"},
		{`"returns"`, `"leaves"`, `t.json:5: dial has no property "leaves"`},
		{`"#meta":0`, `"#meta":1`, "t.json:7: the initial state is impossible"},
		{`6976}}`, `6977}}`, `t.json:9: step 1 is impossible: the trace has "#meta" at 1152921504606846977`},
		{`"top":true,`, ``, `t.json:10: step 2 is impossible: the model sets "top" to true`},
		{`"top":true`, `"top":1`, `"top" cannot have the value`},
		{`"top":true`, `"tip":true`, `no variable "tip"`},
		{`"down"`, `"\"up\""`, `t.json:11: step 3 is impossible: "\"up\"" is not enabled`},
		{`"down",`, `"down", "extra": 1,`, `t.json:11: in "steps": unknown field "extra"`},
	} {
		_, err := verify(t, strings.Replace(stored, c[0], c[1], 1))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s to %s:\n got %v\nwant %s", c[0], c[1], err, c[2])
		}
	}
}

func TestITF(t *testing.T) {
	var written strings.Builder
	must.Do(tracefile.WriteITF(t.Context(), &written, dial, tracefile.Origin{Model: "dial"}, lasso))
	var got, want map[string]any
	must.Do(json.Unmarshal([]byte(written.String()), &got))
	must.Do(json.Unmarshal([]byte(`{
		"#meta": {"format": "ITF", "description": "takt trace for returns of dial"},
		"vars": ["_#meta", "top", "list"], "loop": 1, "states": [
		{"#meta": {"index": 0, "action": "init"}, "_#meta": {"#bigint": "0"}, "top": false, "list": []},
		{"#meta": {"index": 1, "action": "\"up\""}, "_#meta": {"#bigint": "1152921504606846976"},
			"top": false, "list": []},
		{"#meta": {"index": 2, "action": "\"up\""}, "_#meta": {"#bigint": "2305843009213693952"},
			"top": true, "list": [{"#bigint": "7"}]}]}`), &want))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(stored)
	f.Add(`{"format":"takt-trace","version":1,"property":"returns",` +
		`"schedule":[{"action":"down","times":1}],"reached":{"#meta":0,"top":true,"list":[]},"steps":[]}`)
	f.Fuzz(func(t *testing.T, source string) {
		if _, err := verify(t, source); err != nil {
			if _, placed := errors.AsType[*spec.InputError](err); !placed {
				t.Fatalf("an error without a place: %v", err)
			}
		}
	})
}
