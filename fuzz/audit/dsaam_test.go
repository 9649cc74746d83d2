package audit_test

import "testing"

func TestDSAAMEvents(t *testing.T) {
	const circuit = `{protocol: dsaam, flows: [
		{name: f, from: a, to: b, period: 2, kind: observation},
		{name: g, from: b, to: a, period: 1, start: 2, kind: observation}]}`
	for _, c := range [][3]string{
		{triangle, "a>f@0+2 b>g@0+3 c<f@0 c<g@0 c>h@1+5", "holds"},
		{triangle, "a>f@0+2 b>g@0+3 c<g@0 c<f@0 c>h@1+5", "holds"},
		{triangle, "a>f@0+2 c<f@0 c>h@1+5", "rule-2 log:3 after 2  [c should wait, not emit h at 1"},
		{triangle, "b>g@0+2 b>g@2+4", "rule-4 log:2"},
		{triangle, "c<f@0", "rule-4 log:1"},
		{triangle, "b>g@0+4", "period log:1"},
		{triangle, "a>f@0+2 b>g@0+2 c<f@0 c<g@0 b>g@2+4 c<g@2", "rule-3 log:6"},
		{
			circuit, "a>f@0+2 b<f@0",
			"deadlock-free log:2 after 2  [no event is wrong; the logs end in a deadlock a waits for b",
		},
		{circuit, "a>f@0+2", "holds"},
	} {
		requireEvents(t, c[0], lines(c[1]), c[2])
	}
}
