package audit_test

import (
	"strings"
	"testing"
)

// lines turns "core:10 a:10" into a countup log, and "a>f@0+2 b<f@0" into a DSAAM log.
func lines(events string) string {
	var log strings.Builder
	for event := range strings.FieldsSeq(events) {
		line := `{"member":"` + strings.Replace(event, ":", `","time":`, 1)
		if !strings.Contains(event, ":") {
			line = `{"node":"` + strings.NewReplacer(">", `","did":"emit","flow":"`, "<", `", "did": "consume", "flow": "`, "@", `","time":`, "+", `,"next":`).Replace(event)
		}
		log.WriteString(line + "}\n")
	}
	return log.String()
}

func TestCountupEvents(t *testing.T) {
	const hanging = "{protocol: countup, core: {step: 4, max_delay: 7, assets: [{name: a, step: 6}]}}"
	const coarse = "{protocol: countup, core: {step: 10, max_delay: 15, assets: [{name: a, step: 5}]}}"
	const twoSlow = "{protocol: countup, core: {step: 4, max_delay: 8, assets: [{name: a, step: 6}, {name: b, step: 6}]}}"
	const twoStuck = "{protocol: countup, core: {step: 4, max_delay: 7, assets: [{name: a, step: 1}, {name: b, step: 6}]}}"
	for _, c := range [][3]string{
		{pair, lines("a:0 core:10 core:20 core:20 a:10"), "holds lag 20"},
		{pair, lines("core:10 core:20 core:30 core:40"), "violated lag 40 c.3 log:3 after 2  [core goes to 30 us without waiting for a: (b.1) needs"},
		{pair, lines("core:10 a:10 a:20"), "c.3 log:3 after 2  [a goes to 20 us without waiting for core"},
		{pair, lines("core:10 a:3"), "a.1 log:2"},
		{coarse, lines("core:10 core:20 a:5 a:10 core:30"), "violated lag 20 c.3 log:2 after 1 guard: current"},
		{hanging, lines("core:4 a:0"), "deadlock-free log:2 after 2  [no event is wrong; the logs end in a deadlock core waits for a"},
		{pair, lines("core:10") + `{"member":"a","ti`, "holds lag 10 [log:2: the last line is torn"},
		{pair, lines("core:10") + `{"wall":1e3,"extra":[1],"time":10.0,"member":"\u0061"}`, "holds lag 10 [] []"},
		{pair, `{"member":"core","time":999,"Time":10}`, "b.1 log:1"},
		{pair, `{"Member":"core","time":10,"Time":"12:00","node":3,"next":"up"}`, "holds"},
		{twoSlow, lines("core:4 core:8 a:6 b:6"), "holds"},
		{twoStuck, lines("core:4"), "deadlock-free"},
		{pair, lines("core:10") + "oops\n", "error: log:2: the line is not a JSON object"},
		{pair, lines("b:10"), `error: log:1: the scenario has no member "b"`},
		{pair, lines("core:1e1"), `"time" must be a whole number`},
		{pair, lines("a>f@0+1"), `needs a "member"`},
	} {
		r, err := run(t, c[0], "log", c[1])
		if requireBrief(t, c[1], brief(r, err), c[2]); err == nil && r.Offence != nil && !r.Offence.Deadlock {
			requireTraceReplays(t, r)
		}
	}
}

const triangle = `{protocol: dsaam, flows: [{name: f, from: a, to: c, period: 2}, {name: g, from: b, to: c, period: [2, 3]}, {name: h, from: c, to: a, period: 4, start: 1}]}`

func TestDSAAMEvents(t *testing.T) {
	const circuit = "{protocol: dsaam, flows: [{name: f, from: a, to: b, period: 2, kind: observation}, {name: g, from: b, to: a, period: 1, start: 2, kind: observation}]}"
	for _, c := range [][3]string{
		{triangle, "a>f@0+2 b>g@0+3 c<f@0 c<g@0 c>h@1+5", "holds"},
		{triangle, "a>f@0+2 b>g@0+3 c<g@0 c<f@0 c>h@1+5", "holds"},
		{triangle, "a>f@0+2 c<f@0 c>h@1+5", "rule-2 log:3 after 2  [c should wait, not emit h at 1"},
		{triangle, "b>g@0+2 b>g@2+4", "rule-4 log:2"},
		{triangle, "c<f@0", "rule-4 log:1"},
		{triangle, "b>g@0+4", "period log:1"},
		{triangle, "a>f@0+2 b>g@0+2 c<f@0 c<g@0 b>g@2+4 c<g@2", "rule-3 log:6"},
		{circuit, "a>f@0+2 b<f@0", "deadlock-free log:2 after 2  [no event is wrong; the logs end in a deadlock a waits for b"},
		{circuit, "a>f@0+2", "holds"},
	} {
		r, err := run(t, c[0], "log", lines(c[1]))
		if requireBrief(t, c[1], brief(r, err), c[2]); err == nil && r.Offence != nil && !r.Offence.Deadlock {
			requireTraceReplays(t, r)
		}
	}
}

func TestLogsOfSeveralProcessesAreMerged(t *testing.T) {
	const catchUp = "{protocol: countup, advance: catch-up, core: {step: 10, max_delay: 20, assets: [{name: a, step: 20}, {name: b, step: 20}]}}"
	for _, c := range [][4]string{
		{catchUp, "core:10 core:20 a:10", "b:20", "a.1 one:3"},
		{catchUp, "core:10 core:20 b:20", "a:10", "holds"},
		{pair, "core:10 core:20 core:30", "", "inconclusive"},
		{pair, "core:10 core:20 core:30 core:40", "a:0 a:10 a:20 a:30", "holds"},
		{pair, "core:10 core:20 core:30 core:40", "a:10", "inconclusive lag 20 [] [] one:4: this event needs an earlier one"},
		{pair, "core:10", "a:10 a:30", "violated"},
		{pair, "core:10", "core:20", "error: two:1: its actor is in one too"},
		{triangle, "c<f@0 c<g@0 c>h@1+5 c<f@2", "a>f@0+2 b>g@0+3 a<h@1 a>f@2+4", "holds"},
		{triangle, "c<f@0 c<g@0 c>h@1+5", "a<h@1 a>f@0+2", "violated"},
	} {
		requireBrief(t, c[1]+" / "+c[2], brief(run(t, c[0], "one", lines(c[1]), "two", lines(c[2]))), c[3])
	}
}
