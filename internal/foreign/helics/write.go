package helics

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec/scenario"
)

const (
	loopAssumption = "each federate requests one period ahead, without iterating, " +
		"and at each grant reads its inputs and then publishes"
	filesAssumption = "no code adds a federate or a connection, or changes a period or a flag"
	stepAssumption  = "a time given by --step is set in code as the period, or the federate is uninterruptible"
)

// writeRemarks sorts all remarks into an origin. It reports whether anything can be modelled.
func (g *federation) writeRemarks(origin *scenario.Origin) (isSound bool) {
	remarks := slices.Clone(g.remarks)
	for _, f := range g.federates {
		slices.SortStableFunc(f.remarks, func(a, b remark) int { return cmp.Compare(a.line, b.line) })
		for _, r := range f.remarks {
			r.text = f.name + ": " + r.text
			remarks = append(remarks, r)
		}
	}

	origin.Notes = g.encodingNotes
	lists := map[weight]*[]string{
		harmless: &origin.Notes, assumed: &origin.Assumes, open: &origin.Unmodelled, fundamental: &origin.Unmodelled,
	}
	isSound = true
	told := map[remark]bool{}
	for _, r := range remarks {
		if told[r] {
			continue
		}
		told[r] = true
		if r.file != "" {
			r.text = r.String() + ": " + r.text
		}
		*lists[r.weight] = append(*lists[r.weight], r.text)
		isSound = isSound && r.weight != fundamental
	}
	return isSound
}

// setupWriter writes the federates whose timing is known, and the links between them.
type setupWriter struct {
	*wiring
	draft *foreign.Draft
	stuck map[*federate]bool
}

func writeSetup(draft *foreign.Draft, federates []*federate, w *wiring) {
	s := setupWriter{wiring: w, draft: draft, stuck: stuckAtStart(federates, w)}
	connected := map[*federate]bool{}
	for l := range w.made {
		if s.models(l) {
			connected[l.from] = true
			connected[l.to] = true
		}
	}
	for _, f := range federates {
		if !connected[f] {
			draft.Line("", fmt.Sprintf("%s (%s) has no connection that is modelled.", f.name, f.place))
		}
	}
	if len(connected) == 0 {
		return
	}

	draft.Line("nodes:", "when each federate reads its inputs")
	for _, f := range federates {
		if connected[f] {
			s.writeNode(f)
		}
	}
	draft.Line("flows:", "when each publishes, and who reads it")
	for _, f := range federates {
		s.writeFlow(f)
	}
}

// models reports whether a link is in the set-up. One between federates that never start needs no periods.
func (s setupWriter) models(l link) bool {
	isTimed := func(f *federate) bool { return f.step != nil && !f.irregular }
	return (isTimed(l.from) && isTimed(l.to)) || (s.stuck[l.from] && s.stuck[l.to])
}

// grants returns a federate's step and its first time, and where they came from.
func (s setupWriter) grants(f *federate) (step, start, why string) {
	if f.step == nil {
		return "1ns", "0s", "HELICS's least step: it never starts, whatever its period"
	}
	step = foreign.Time(f.step)
	why = "period: " + f.stepFrom
	offset := f.times["offset"]
	switch {
	case offset.length == 0:
	case s.stuck[f]:
		return step, "0s", why + "; it waits at time 0, before its offset counts"
	default:
		why += "; offset: " + offset.String()
	}
	return step, foreign.Duration(offset.length), why
}

func (s setupWriter) writeNode(f *federate) {
	step, start, why := s.grants(f)
	reads := "earlier"
	if f.waits() {
		reads = "current"
		why += "; " + waitKey + ": " + f.waitPlace().String()
	}
	line := fmt.Sprintf("  - {name: %s, step: %s, start: %s, reads: %s}", foreign.Name(f.name), step, start, reads)
	s.draft.Line(line, why)
}

func (s setupWriter) writeFlow(f *federate) {
	var sinks, sources []string
	for _, sink := range s.sinks[f] {
		if l := (link{f, sink}); s.models(l) {
			sinks = append(sinks, foreign.Name(sink.name))
			sources = append(sources, "to "+sink.name+": "+s.made[l].String())
		}
	}
	if len(sinks) == 0 {
		return
	}
	flowKind := "state"
	if f.waits() {
		flowKind = "observation"
	}
	step, start, _ := s.grants(f)
	const format = "  - {name: %s, from: %[1]s, to: [%s], kind: %s, period: %s, start: %s}"
	line := fmt.Sprintf(format, foreign.Name(f.name), strings.Join(sinks, ", "), flowKind, step, start)
	s.draft.Line(line, strings.Join(sources, "; "))
}
