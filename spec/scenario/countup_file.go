package scenario

import (
	"strconv"

	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// countupFile is a countup scenario whose times are not yet in ticks.
type countupFile struct {
	times   times
	members []*writtenMember
	named   map[string]yamldoc.Node
	jitter  float64
}

type writtenMember struct {
	node           yamldoc.Node
	name           string
	parent         int
	isCore         bool
	step, maxDelay timeID
	interval       *timeID
	jitter         float64
}

func decodeCountup(root yamldoc.Node) (Setup, []string, error) {
	top, err := root.Mapping("a countup scenario", "protocol", "guard", "advance", "report", "links", "jitter", "cpus", "core", "$schema")
	if err != nil {
		return nil, nil, err
	}
	setup := &Countup{}
	if err := readChoice(top, "guard", namesOf(Projected, Current), &setup.Guard); err != nil {
		return nil, nil, err
	}
	if err := readChoice(top, "advance", namesOf(Fixed, CatchUp), &setup.Advance); err != nil {
		return nil, nil, err
	}
	if err := readChoice(top, "report", namesOf(Clock, Tail), &setup.Report); err != nil {
		return nil, nil, err
	}
	if err := readChoice(top, "links", namesOf(Instant, Delayed), &setup.Links); err != nil {
		return nil, nil, err
	}
	if err := top.Require("core"); err != nil {
		return nil, nil, err
	}
	if setup.CPUs, err = readCPUs(top.Get("cpus")); err != nil {
		return nil, nil, err
	}
	file := countupFile{named: map[string]yamldoc.Node{}}
	if file.jitter, err = readFraction(top.Get("jitter"), "jitter", 0); err != nil {
		return nil, nil, err
	}
	if err := file.readCore(top.Get("core"), "a core", -1); err != nil {
		return nil, nil, err
	}
	if err := file.finish(setup); err != nil {
		return nil, nil, err
	}
	if len(setup.Members) == 1 {
		return setup, []string{"the core has no assets or federates, so there is nothing to keep in step"}, nil
	}
	return setup, nil, nil
}

func readCPUs(n yamldoc.Node) (float64, error) {
	if n.IsAbsent() {
		return 0, nil
	}
	text, err := n.Text("cpus")
	cpus, _ := strconv.ParseFloat(text, 64)
	if err == nil && !(cpus >= wellformed.MinCPUs && cpus <= wellformed.MaxCPUs) {
		err = n.Errorf("cpus must be a number from %v to %d, not %.40q", wellformed.MinCPUs, wellformed.MaxCPUs, text)
	}
	return cpus, err
}

func readChoice[T ~int](m yamldoc.Mapping, key string, names []string, choice *T) error {
	i, err := m.Get(key).Choice(key, names...)
	*choice = T(i)
	return err
}

func (f *countupFile) readCore(n yamldoc.Node, what string, parent int) error {
	m, err := n.Mapping(what, "step", "max_delay", "name", "assets", "federates", "interval", "jitter")
	if err != nil {
		return err
	}
	core, err := f.readMember(m, parent)
	if err != nil {
		return err
	}
	if err := m.Require("max_delay"); err != nil {
		return err
	}
	core.isCore = true
	if core.maxDelay, err = f.times.positive(m.Get("max_delay"), "max_delay"); err != nil {
		return err
	}
	index := len(f.members)
	if err := f.add(core); err != nil {
		return err
	}
	if err := eachItem(m, "assets", func(item yamldoc.Node) error { return f.readAsset(item, index) }); err != nil {
		return err
	}
	return eachItem(m, "federates", func(item yamldoc.Node) error { return f.readCore(item, "a federate", index) })
}

func eachItem(m yamldoc.Mapping, key string, read func(yamldoc.Node) error) error {
	items, err := m.Get(key).List(key)
	for i := 0; err == nil && i < len(items); i++ {
		err = read(items[i])
	}
	return err
}

func (f *countupFile) readAsset(n yamldoc.Node, parent int) error {
	m, err := n.Mapping("an asset", "step", "name", "count", "interval", "jitter")
	if err != nil {
		return err
	}
	asset, err := f.readMember(m, parent)
	if err != nil {
		return err
	}
	if m.Get("count").IsAbsent() {
		return f.add(asset)
	}
	count, err := readCount(m.Get("count"), "count", wellformed.MaxMembers)
	stem := asset.name
	for i := 1; err == nil && i <= count; i++ {
		if stem != "" {
			asset.name = stem + "-" + strconv.Itoa(i)
		}
		err = f.add(asset)
	}
	return err
}

func (f *countupFile) readMember(m yamldoc.Mapping, parent int) (member writtenMember, err error) {
	member = writtenMember{node: m.Node, parent: parent}
	if name := m.Get("name"); !name.IsAbsent() {
		if member.name, err = readName(name, "name"); err != nil {
			return member, err
		}
		member.node = name
	}
	if err := m.Require("step"); err != nil {
		return member, err
	}
	if member.step, err = f.times.positive(m.Get("step"), "step"); err != nil {
		return member, err
	}
	if interval := m.Get("interval"); !interval.IsAbsent() {
		member.interval = new(timeID)
		if *member.interval, err = f.times.positive(interval, "interval"); err != nil {
			return member, err
		}
	}
	member.jitter, err = readFraction(m.Get("jitter"), "jitter", f.jitter)
	return member, err
}

func (f *countupFile) add(m writtenMember) error {
	if len(f.members) == wellformed.MaxMembers {
		return m.node.Errorf("there are more members than the limit of %d", wellformed.MaxMembers)
	}
	if m.name != "" {
		if first, taken := f.named[m.name]; taken {
			return m.node.Errorf("duplicate name %q: it is already used on line %d", m.name, first.Line())
		}
		f.named[m.name] = m.node
	}
	f.members = append(f.members, &m)
	return nil
}

// finish fills in the members, now that the tick and the names in use are known.
func (f *countupFile) finish(setup *Countup) error {
	base, ticks, err := f.times.resolve()
	if err != nil {
		return err
	}
	setup.Time = base
	setup.Members = make([]Member, len(f.members))
	serials := map[string]int{}
	for i, m := range f.members {
		setup.Members[i] = Member{Name: f.nameOf(m, serials), Step: ticks[m.step], Parent: m.parent, Jitter: m.jitter}
		if m.interval != nil {
			setup.Members[i].Interval = ticks[*m.interval]
		}
		if m.isCore {
			setup.Members[i].MaxDelay = ticks[m.maxDelay]
		}
	}
	return locate(setup.Validate(), func(i int) yamldoc.Node { return f.members[i].node })
}

// nameOf calls unnamed members core, federate-1, asset-1 and so on, passing
// over the names that the file uses.
func (f *countupFile) nameOf(m *writtenMember, serials map[string]int) string {
	if m.name != "" {
		return m.name
	}
	stem := "asset"
	if m.parent < 0 {
		if stem = "core"; f.named[stem].IsAbsent() {
			return stem
		}
	} else if m.isCore {
		stem = "federate"
	}
	for {
		serials[stem]++
		if name := stem + "-" + strconv.Itoa(serials[stem]); f.named[name].IsAbsent() {
			return name
		}
	}
}
