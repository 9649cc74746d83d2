package osp

import (
	"fmt"
	"strings"
	"time"

	"github.com/taktsim/takt/internal/foreign"
)

// guessMark ends the name of a flow that may not exist, so that every report of it says so.
const guessMark = " (direction unknown)"

const assumption = "libcosim's fixed-step algorithm runs this; each simulator reads its inputs at the start " +
	"of a step, and its outputs are those of the step's end; times count from the start of the run"

// flow is a link whose period is known.
type flow struct {
	*link
	period time.Duration
}

// write writes the scenario.
func (s *system) write(d *foreign.Draft) {
	var flows []flow
	for _, l := range s.links {
		if period := s.periodOf(l); period > 0 {
			flows = append(flows, flow{link: l, period: period})
		}
	}
	if len(flows) > 0 {
		s.writeNodes(d, flows)
		writeFlows(d, flows)
	}
	s.noteRareRefreshes(flows)
	s.noteGuesses(flows)
	if len(s.links) == 0 && len(s.unmodelled.kinds) == 0 && len(s.refused.kinds) == 0 {
		s.notes.add(place{file: s.baseAt.file}, "no simulator is connected to another, so no data has an age")
	}

	d.Origin.Assumes = []string{assumption}
	d.Origin.Refused = s.refused.texts()
	d.Origin.Unmodelled = s.unmodelled.texts()
	d.Origin.Notes = s.notes.texts()
}

func (s *system) writeNodes(d *foreign.Draft, flows []flow) {
	hasFlow := map[*simulator]bool{}
	for _, f := range flows {
		hasFlow[f.from] = true
		hasFlow[f.to] = true
	}
	about := ""
	if s.baseSetting != nil {
		about = fmt.Sprintf("%s: %s %s", s.baseSetting.place, s.keys.base, s.baseSetting.text)
	}
	d.Line("nodes:", about)
	for _, sim := range s.simulators {
		if !hasFlow[sim] {
			d.Line("", fmt.Sprintf("%s: %s has no flow", sim.place, sim.name))
			continue
		}
		source := fmt.Sprintf("%s: the base step", sim.place)
		if sim.typed != nil {
			source = fmt.Sprintf("%s: %s %s", sim.typed.place, s.keys.step, sim.typed.text)
		}
		step := foreign.Duration(sim.step)
		d.Line(fmt.Sprintf("  - {name: %s, step: %s, reads: current}", foreign.Name(sim.name), step), source)
	}
}

func writeFlows(d *foreign.Draft, flows []flow) {
	d.Line("flows:", "each period is the least common multiple of the two ends' steps")
	isTaken := map[string]bool{}
	for i, f := range flows {
		// Names may be long, and may have arrows of their own. One that is numbered has none.
		name := f.from.name + "->" + f.to.name
		if isTaken[name] || len(name)+len(guessMark) > maxName || strings.HasSuffix(name, guessMark) {
			name = fmt.Sprintf("connection %d", i+1)
		}
		isTaken[name] = true
		if !f.isCertain {
			name += guessMark
		}
		line := fmt.Sprintf("  - {name: %s, from: %s, to: %s, period: %s}",
			foreign.Name(name), foreign.Name(f.from.name), foreign.Name(f.to.name), foreign.Duration(f.period))
		d.Line(line, fmt.Sprint(f.place))
	}
}

// noteRareRefreshes tells, once for each pair of simulators, of values that come less often than either steps.
func (s *system) noteRareRefreshes(flows []flow) {
	isNoted := map[[2]*simulator]bool{}
	for _, f := range flows {
		if f.period == max(f.from.step, f.to.step) || isNoted[[2]*simulator{f.to, f.from}] {
			continue
		}
		isNoted[[2]*simulator{f.from, f.to}] = true
		slow, fast := f.from, f.to
		if slow.step < fast.step {
			slow, fast = fast, slow
		}
		aligned := slow.step / fast.step * fast.step
		s.notes.add(f.place, "%s steps by %s and %s by %s, but values pass between them only every %s, "+
			"when both end a step; cure: %s, and they pass every %s",
			f.from.name, foreign.Duration(f.from.step), f.to.name, foreign.Duration(f.to.step),
			foreign.Duration(f.period), s.keys.cure(slow.name, aligned), foreign.Duration(aligned))
	}
}

// noteGuesses tells, once for each pair of simulators, of directions that the files do not give.
func (s *system) noteGuesses(flows []flow) {
	isNoted := map[[2]*simulator]bool{}
	for _, f := range flows {
		if f.isCertain || isNoted[[2]*simulator{f.to, f.from}] {
			continue
		}
		isNoted[[2]*simulator{f.from, f.to}] = true
		s.notes.add(f.place, "the direction between %s and %s is unknown, so both directions are reported: "+
			"it would be in %s", f.from.name, f.to.name, s.lacking(f.from, f.to))
	}
}

// lacking says what would tell the direction of a connection between two simulators.
func (s *system) lacking(a, b *simulator) string {
	var wanted []string
	for _, m := range []*model{a.model, b.model} {
		text := "a name of its own for each nested group of " + m.name
		switch {
		case m.path == "":
			text = "an FMU that is on another machine"
		case m.variables == nil:
			text = s.store.label(m.path)
		case m.groups == nil || !m.groups.isRead:
			text = m.name + "_OspModelDescription.xml"
		}
		if len(wanted) == 0 || wanted[0] != text {
			wanted = append(wanted, text)
		}
	}
	return listed(wanted, "or")
}
