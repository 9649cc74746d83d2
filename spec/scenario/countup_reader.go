package scenario

import (
	_ "embed"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
	"github.com/taktsim/takt/spec/setups"
)

//go:embed countup_schema.json
var countupSchema string

var countupReader = reader{
	protocol:          "countup",
	read:              readCountup,
	steps:             countupSteps,
	schema:            countupSchema,
	sections:          []string{"core", "assets", "federates"},
	suggestedSections: []string{"core", "assets"},
	sectionOf:         map[string]string{"step": "core", "max_delay": "core", "interval": "core"},
}

// noParent is the parent of the root core.
const noParent = -1

func readCountup(root yamldoc.Node) (Setup, []string, error) {
	top, err := root.Mapping("a countup scenario", "protocol", "implementation", "resolution",
		"guard", "advance", "report", "links", "jitter", "cpus", "core", "$schema")
	if err != nil {
		return nil, nil, err
	}

	setup := &setups.Countup{}
	if err := readCountupRules(top, setup); err != nil {
		return nil, nil, err
	}
	if err := top.Require("core"); err != nil {
		return nil, nil, err
	}
	setup.CPUs, err = readCPUs(top.Get("cpus"))
	if err != nil {
		return nil, nil, err
	}
	jitter, err := readJitter(top.Get("jitter"), 0)
	if err != nil {
		return nil, nil, err
	}

	tree := treeReader{defaultJitter: jitter, named: map[string]yamldoc.Node{}, serials: map[string]int{}}
	if err := tree.readResolution(top.Get("resolution"), setup.Implementation); err != nil {
		return nil, nil, err
	}
	if err := tree.readCore(top.Get("core"), "a core", noParent); err != nil {
		return nil, nil, err
	}
	err = tree.times.resolveInto(func(base spec.Timebase) error { return tree.finish(setup, base) })
	if isFatal(err) {
		return nil, nil, err
	}

	notes := tree.times.floatNotes()
	if len(setup.Members) == 1 {
		notes = append(notes, "the core has no assets or federates, so there is nothing to keep in step")
	}
	if setup.Implementation == setups.Hakoniwa {
		notes = append(notes, hakoniwaNotes(setup, &tree.times)...)
	} else {
		notes = append(notes, tree.times.resolutionNotes(setup.Time)...)
	}
	return setup, notes, err
}

func countupSteps(setup Setup) (steps []namedStep, impliesResolution bool) {
	tree := setup.(*setups.Countup)
	steps = make([]namedStep, len(tree.Members))
	for i, member := range tree.Members {
		steps[i] = namedStep{key: "step", owner: member.Name, length: member.Step}
	}
	return steps, tree.Implementation == setups.Hakoniwa
}

// readCountupRules reads the keys that choose among the variants of the protocol.
func readCountupRules(top yamldoc.Mapping, setup *setups.Countup) error {
	if err := readGuard(top, setup); err != nil {
		return err
	}
	if err := readEnum(top, "advance", &setup.Advance, setups.Fixed, setups.CatchUp); err != nil {
		return err
	}
	if err := readEnum(top, "report", &setup.Report, setups.Clock, setups.Tail); err != nil {
		return err
	}
	return readEnum(top, "links", &setup.Links, setups.Instant, setups.Delayed)
}

// readGuard reads the implementation and the guard, which the first may imply.
func readGuard(top yamldoc.Mapping, setup *setups.Countup) error {
	if err := readEnum(top, "implementation", &setup.Implementation, setups.Paper, setups.Hakoniwa); err != nil {
		return err
	}
	if setup.Implementation == setups.Hakoniwa {
		setup.Guard = setups.Current
	}
	if err := readEnum(top, "guard", &setup.Guard, setups.Projected, setups.Current); err != nil {
		return err
	}
	if setup.Implementation == setups.Hakoniwa && setup.Guard != setups.Current {
		return top.Get("guard").Errorf("the guard of Hakoniwa is current, not %s; remove guard or implementation",
			setup.Guard)
	}
	return nil
}

func readCPUs(n yamldoc.Node) (float64, error) {
	if n.IsAbsent() {
		return 0, nil
	}
	text, err := n.Text("cpus")
	if err != nil {
		return 0, err
	}
	cpus, err := strconv.ParseFloat(text, 64)
	if err != nil || !wellformed.InRange(cpus, wellformed.MinCPUs, wellformed.MaxCPUs) {
		return 0, n.Errorf("cpus must be a number from %v to %d, not %.40q",
			wellformed.MinCPUs, wellformed.MaxCPUs, text)
	}
	return cpus, nil
}

// readJitter reads "0.2" or "20%".
func readJitter(n yamldoc.Node, ifAbsent float64) (float64, error) {
	if n.IsAbsent() {
		return ifAbsent, nil
	}
	text, err := n.Text("jitter")
	if err != nil {
		return 0, err
	}

	number, isPercent := strings.CutSuffix(text, "%")
	jitter, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if isPercent {
		jitter /= 100
	}
	if err != nil || !wellformed.IsJitter(jitter) {
		return 0, n.Errorf("jitter must be a fraction from 0 to below 1, such as 0.2 or 20%%, not %.40q", text)
	}
	return jitter, nil
}

// treeReader flattens the nested cores of a file into a list of members. Each core comes before
// its assets, and those before its federates.
type treeReader struct {
	defaultJitter float64
	times         timeTable
	members       []*writtenMember
	// named has the place of each name that the file gives.
	named map[string]yamldoc.Node
	// serials has the last number that was appended to each stem of a made-up name.
	serials map[string]int
}

// writtenMember is a member whose times are not yet in ticks, and which may still lack a name.
type writtenMember struct {
	// place is where errors point: at the name, or at the whole member if it has none.
	place  yamldoc.Node
	name   string
	parent int
	step   *writtenTime
	// maxDelay is nil for an asset.
	maxDelay *writtenTime
	interval *writtenTime
	jitter   float64
}

// readResolution reads the key of that name, which an implementation may imply.
func (t *treeReader) readResolution(n yamldoc.Node, implementation setups.Implementation) error {
	if err := t.times.readResolution(n, "interval"); err != nil {
		return err
	}
	if implementation == setups.Hakoniwa {
		return holdAsHakoniwa(&t.times, n)
	}
	return nil
}

// readCore reads a core and all below it. Errors call it what.
func (t *treeReader) readCore(n yamldoc.Node, what string, parent int) error {
	m, err := n.Mapping(what, "step", "max_delay", "name", "assets", "federates", "interval", "jitter")
	if err != nil {
		return err
	}
	core := writtenMember{place: n, parent: parent}
	if err := t.readMember(m, &core); err != nil {
		return err
	}
	if err := m.Require("max_delay"); err != nil {
		return err
	}
	core.maxDelay, err = t.times.readPositive(m.Get("max_delay"), "max_delay")
	if err != nil {
		return err
	}

	index := len(t.members)
	if err := t.add(core); err != nil {
		return err
	}

	readAsset := func(item yamldoc.Node) error { return t.readAsset(item, index) }
	if err := readEach(m, "assets", readAsset); err != nil {
		return err
	}
	readFederate := func(item yamldoc.Node) error { return t.readCore(item, "a federate", index) }
	return readEach(m, "federates", readFederate)
}

// readAsset reads one asset or, if it has a count, that many alike.
func (t *treeReader) readAsset(n yamldoc.Node, parent int) error {
	m, err := n.Mapping("an asset", "step", "name", "count", "interval", "jitter")
	if err != nil {
		return err
	}
	asset := writtenMember{place: n, parent: parent}
	if err := t.readMember(m, &asset); err != nil {
		return err
	}
	if !m.Has("count") {
		return t.add(asset)
	}

	count, err := readCount(m.Get("count"), "count", wellformed.MaxMembers)
	if err != nil {
		return err
	}
	stem := asset.name
	for serial := 1; serial <= count; serial++ {
		if stem != "" {
			asset.name = numberedName(stem, serial)
		}
		if err := t.add(asset); err != nil {
			return err
		}
	}
	return nil
}

// readMember reads the keys that cores and assets share.
func (t *treeReader) readMember(m yamldoc.Mapping, member *writtenMember) error {
	var err error
	if m.Has("name") {
		member.place = m.Get("name")
		member.name, err = readName(m.Get("name"), "name")
		if err != nil {
			return err
		}
	}

	if err := m.Require("step"); err != nil {
		return err
	}
	member.step, err = t.times.readPositive(m.Get("step"), "step")
	if err != nil {
		return err
	}
	member.interval, err = t.times.readPositive(m.Get("interval"), "interval")
	if err != nil {
		return err
	}
	member.jitter, err = readJitter(m.Get("jitter"), t.defaultJitter)
	return err
}

func (t *treeReader) add(member writtenMember) error {
	if len(t.members) == wellformed.MaxMembers {
		return member.place.Errorf("there are more members than the limit of %d", wellformed.MaxMembers)
	}
	if member.name != "" {
		if first, taken := t.named[member.name]; taken {
			return member.place.Errorf("duplicate name %q: it is already used on line %d", member.name, first.Line())
		}
		t.named[member.name] = member.place
	}
	t.members = append(t.members, &member)
	return nil
}

// finish gives a set-up its members, once the tick and the names in use are known, and validates it.
func (t *treeReader) finish(setup *setups.Countup, base spec.Timebase) error {
	setup.Time = base
	clear(t.serials)

	setup.Members = make([]setups.Member, len(t.members))
	for i, member := range t.members {
		setup.Members[i] = setups.Member{
			Name:     t.nameOf(member),
			Step:     member.step.ticks(),
			MaxDelay: member.maxDelay.ticks(),
			Parent:   member.parent,
			Interval: member.interval.ticks(),
			Jitter:   member.jitter,
		}
	}
	return validateItems(setup, func(i int) yamldoc.Node { return t.members[i].place })
}

// nameOf returns a member's name. For members without one it makes up core, federate-1, asset-1
// and so on, and skips the names that the file uses.
func (t *treeReader) nameOf(member *writtenMember) string {
	switch {
	case member.name != "":
		return member.name
	case member.parent == noParent && !t.isTaken("core"):
		return "core"
	case member.parent == noParent:
		return t.nextFreeName("core")
	case member.maxDelay != nil:
		return t.nextFreeName("federate")
	default:
		return t.nextFreeName("asset")
	}
}

func (t *treeReader) nextFreeName(stem string) string {
	for {
		t.serials[stem]++
		if name := numberedName(stem, t.serials[stem]); !t.isTaken(name) {
			return name
		}
	}
}

func (t *treeReader) isTaken(name string) bool {
	_, taken := t.named[name]
	return taken
}

func numberedName(stem string, serial int) string {
	return stem + "-" + strconv.Itoa(serial)
}
