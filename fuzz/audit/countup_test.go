package audit_test

import "testing"

func TestCountupEvents(t *testing.T) {
	const hanging = "{protocol: countup, core: {step: 4, max_delay: 7, assets: [{name: a, step: 6}]}}"
	const coarse = "{protocol: countup, core: {step: 10, max_delay: 15, assets: [{name: a, step: 5}]}}"
	const twoSlow = `{protocol: countup,
		core: {step: 4, max_delay: 8, assets: [{name: a, step: 6}, {name: b, step: 6}]}}`
	const twoStuck = `{protocol: countup,
		core: {step: 4, max_delay: 7, assets: [{name: a, step: 1}, {name: b, step: 6}]}}`
	for _, c := range [][3]string{
		{pair, lines("a:0 core:10 core:20 core:20 a:10"), "holds lag 20"},
		{
			pair, lines("core:10 core:20 core:30 core:40"),
			"violated lag 40 c.3 log:3 after 2  [core goes to 30 us without waiting for a: (b.1) needs",
		},
		{pair, lines("core:10 a:10 a:20"), "c.3 log:3 after 2  [a goes to 20 us without waiting for core"},
		{pair, lines("core:10 a:3"), "a.1 log:2"},
		{coarse, lines("core:10 core:20 a:5 a:10 core:30"), "violated lag 20 c.3 log:2 after 1 guard: current"},
		{
			hanging, lines("core:4 a:0"),
			"deadlock-free log:2 after 2  [no event is wrong; the logs end in a deadlock core waits for a",
		},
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
		requireEvents(t, c[0], c[1], c[2])
	}
}
