package audit_test

import (
	"fmt"
	"testing"
)

func TestStallsOfNodes(t *testing.T) {
	const source = `{protocol: dsaam, flows: [
		{name: f, from: a, to: b, period: 1ms, buffer: 1},
		{name: g, from: c, to: d, period: 1ms}]}`

	// The nodes c and d go on for 20 s.
	others := ""
	for i := range 200 {
		others += timed(101+100*i, fmt.Sprintf("c>g@%d+%d d<g@%[1]d", i, i+1))
	}

	sent := timed(1, "a>f@0+1")
	consumed := sent + timed(1, "b<f@0")
	for name, c := range map[string][2]string{
		"a sink":   {sent + others + timed(20_001, "b<f@0"), "[b] holds [a] at 0 for 20s or 0 rounds, ended true"},
		"a source": {consumed + others + timed(20_001, "a>f@1+2"), "[a] holds [b] at 1 for 20s"},
		"for good": {sent + others, "inconclusive lag 0 [] [] log:401: b may have stalled the run at 0 ms, but"},
		"a pause":  {consumed + timed(2, "c>g@0+1") + timed(60_000, "a>f@1+2"), "holds lag 0 [log:4: nobody logged"},
	} {
		requireBrief(t, name, judgeStall(t, source, 0, "log", c[0]), c[1])
	}
}
