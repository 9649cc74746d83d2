package dsaam

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Schedule returns the start of a trace in which each flow f emits messages[f][k]
// messages with its k-th period, and all of them are consumed. An event flow has
// one count, of messages one quantum apart. It is for a theorem to say whether a
// run can do that. The set-up must be well formed, and no timestamp may overflow.
func Schedule(setup *scenario.DSAAM, messages [][]int64) *spec.Trace {
	sys := newSystem(setup)
	s := sys.initial()
	t := &spec.Trace{Schedule: []spec.Quota{}}
	add := func(action string, times int64) {
		if times > 0 {
			t.Schedule = append(t.Schedule, spec.Quota{Action: action, Times: times})
		}
	}
	for f, flow := range sys.flows {
		choices, total := sys.choices(f), int64(0)
		choices = choices[len(choices)-len(messages[f]):]
		for k, gap := range sys.gaps(f) {
			add(choices[k].action, messages[f][k])
			sys.rest(&s, f, s.S[f]+gap*spec.Ticks(messages[f][k]))
			total += messages[f][k]
		}
		add(sys.name(flow.From, "ee", f), total)
		for _, i := range flow.inputs {
			add(sys.sendName(i), total)
			add(sys.name(sys.inputs[i].sink, "bc", f), total)
			add(sys.name(sys.inputs[i].sink, "ec", f), total)
		}
	}
	for _, v := range sys.vars() {
		t.Reached = append(t.Reached, v.Value(&s))
	}
	return t
}

// Messages is the inverse of [Schedule]. It reads only the quotas of be actions.
func Messages(setup *scenario.DSAAM, t *spec.Trace) [][]int64 {
	sys := newSystem(setup)
	times := make(map[string]int64, len(t.Schedule))
	for _, q := range t.Schedule {
		times[q.Action] = q.Times
	}
	messages := make([][]int64, len(sys.flows))
	for f := range messages {
		choices := sys.choices(f)
		for _, c := range choices[len(choices)-len(sys.gaps(f)):] {
			messages[f] = append(messages[f], times[c.action])
		}
	}
	return messages
}
