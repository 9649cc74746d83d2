package helics

import (
	"fmt"
	"slices"
	"strings"
)

// synonyms groups the names that aliases make equal. An alias works both ways, and through other aliases.
type synonyms map[string]string

// root returns the name that stands for a name's group.
func (s synonyms) root(name string) string {
	for {
		parent, hasParent := s[name]
		if !hasParent {
			return name
		}
		if grandparent, isDeep := s[parent]; isDeep {
			s[name] = grandparent
			parent = grandparent
		}
		name = parent
	}
}

func (s synonyms) join(a, b string) {
	if a, b := s.root(a), s.root(b); a != b {
		s[a] = b
	}
}

// link says that one federate reads values of another.
type link struct{ from, to *federate }

// wiring is who reads from whom, as far as that is certain.
type wiring struct {
	// sinks are in the order of the files, and each is there once.
	sinks map[*federate][]*federate
	// made has the first target that makes each link.
	made map[link]mention

	names synonyms
	named map[portName][]*port
}

// connect follows all targets. It adds remarks to the federates for those that it cannot follow.
func connect(federates []*federate) *wiring {
	w := &wiring{
		sinks: map[*federate][]*federate{}, made: map[link]mention{},
		names: synonyms{}, named: map[portName][]*port{},
	}
	var ports []*port
	for _, f := range federates {
		ports = append(ports, f.ports...)
		for _, alias := range f.aliases {
			w.names.join(alias[0], alias[1])
		}
	}
	for _, p := range ports {
		w.declare(p)
	}
	for _, f := range federates {
		w.followTargets(f)
	}
	for _, f := range federates {
		judgePorts(f)
	}
	return w
}

func (w *wiring) declare(p *port) {
	if p.name == "" {
		return
	}
	name := portName{p.publishes, w.names.root(p.name)}
	// Alternatives for one federate have been named as such.
	if others := w.named[name]; len(others) > 0 && (!p.owner.doubtful || !others[0].owner.doubtful) {
		const format = "%.200q is also declared at %s, and HELICS takes a name only once"
		p.owner.unmodelled(p.place, format, p.name, others[0].place)
	}
	w.named[name] = append(w.named[name], p)
}

// tally gathers the faults of one kind that a federate has, so that they take one line of the report.
type tally []mention

func (t *tally) add(at place, what string) { *t = append(*t, mention{at, what}) }

// report adds a remark, whose format has one verb for what the first fault is about.
func (t *tally) report(f *federate, w weight, format string) {
	if len(*t) == 0 {
		return
	}
	r := remarkf(w, (*t)[0].place, format, (*t)[0].key)
	if len(*t) > 1 {
		r.text += fmt.Sprintf(" (and %d more such, from line %d)", len(*t)-1, (*t)[1].line)
	}
	f.remarks = append(f.remarks, r)
}

func (w *wiring) followTargets(f *federate) {
	var unresolved, own, mismatched tally
	for _, p := range f.ports {
		for _, target := range p.targets {
			peers := w.named[portName{!p.publishes, w.names.root(target.key)}]
			if len(peers) == 0 {
				unresolved.add(target.place, target.key)
				continue
			}
			source, sink := peers[0], p
			if p.publishes {
				source, sink = sink, source
			}
			source.peers[sink] = true
			sink.peers[source] = true

			switch {
			case len(peers) > 1:
				continue
			case source.owner == sink.owner:
				own.add(target.place, target.key)
			default:
				w.add(link{source.owner, sink.owner}, target)
			}
			if difference := mismatch(source, sink); difference != "" {
				mismatched.add(target.place, fmt.Sprintf("%.200q %s", target.key, difference))
			}
		}
	}
	unresolved.report(f, open, "no file here declares its target %.200q")
	own.report(f, open, "it reads its own publication through %.200q")
	mismatched.report(f, open, "%s, and HELICS stops if it cannot convert them")
}

func (w *wiring) add(l link, target mention) {
	if _, isKnown := w.made[l]; isKnown || l.from.doubtful || l.to.doubtful {
		return
	}
	w.made[l] = target
	w.sinks[l.from] = append(w.sinks[l.from], l.to)
}

// judgePorts names the ports whose options or lack of peers the model does not cover.
func judgePorts(f *federate) {
	if f.doubtful {
		return
	}
	var loose, miscounted, restricted, onChange tally
	for _, p := range f.ports {
		name := p.name
		if name == "" && len(p.targets) > 0 {
			name = p.targets[0].key
		}
		switch {
		case len(p.peers) == 0 && len(p.targets) > 0:
			// Its targets have been named as unresolved.
		case len(p.peers) == 0 && !p.publishes:
			loose.add(p.place, name)
		case p.wantsOtherCount():
			miscounted.add(p.place, name)
		}
		if p.has("time_restricted") {
			f.irregular = true
			restricted.add(p.place, name)
		}
		if p.has("only_transmit_on_change") || p.has("only_update_on_change") || p.has("tolerance") {
			onChange.add(p.place, name)
		}
	}
	loose.report(f, open, "no file here connects its input %.200q")
	miscounted.report(f, open, "the files do not give %.200q the connections that it requires, so HELICS may stop")
	restricted.report(f, open, "%.200q is time_restricted, and so drops values")
	onChange.report(f, harmless, "%.200q passes on only changes; a value that has not changed counts as new")
}

// convertible are the types between which HELICS converts, unless it is told to be strict. It compares
// them as they are spelled, so "int" and "Double" are not among them.
var convertible = []string{
	"double", "float", "int16", "int32", "int64", "uint32", "uint64", "bool", "char", "uchar", "time", "json",
	"string", "complex", "complex_f", "vector", "double_vector", "complex_vector", "named_point",
}

// mismatch says how the ends of a connection differ, if HELICS might not accept that.
func mismatch(source, sink *port) string {
	sinkHas := func(option string) bool { return sink.has(option) || sink.owner.has(option) }
	from, to := source.dataType, sink.dataType
	converts := slices.Contains(convertible, from) && slices.Contains(convertible, to)
	// A strict input with a type does not take even a publication that has none.
	insists := sinkHas("strict_input_type_checking") && !slices.Contains(wildcards, to)
	if (differ(from, to) && !converts) || (insists && from != to) {
		return fmt.Sprintf("joins the types %.40q and %.40q", source.dataType, sink.dataType)
	}
	if differ(unprefixed(source.unit), unprefixed(sink.unit)) && !sinkHas("ignore_unit_mismatch") {
		return fmt.Sprintf("joins the units %.40q and %.40q", source.unit, sink.unit)
	}
	return ""
}

var wildcards = []string{"", "any", "def"}

// differ reports whether two types or units are both given, and are not the same.
func differ(a, b string) bool {
	return a != b && !slices.Contains(wildcards, a) && !slices.Contains(wildcards, b)
}

// unprefixed drops the prefix of the commonest units, so that kW is seen to fit W.
func unprefixed(unit string) string {
	bases := []string{"W", "Wh", "V", "VA", "A", "J", "Hz", "N", "Pa", "m", "g", "s"}
	if len(unit) > 1 && strings.ContainsAny(unit[:1], "umkMG") && slices.Contains(bases, unit[1:]) {
		return unit[1:]
	}
	return unit
}
