package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// dsaamFile is a DSAAM scenario whose times are not yet in ticks.
type dsaamFile struct {
	DSAAM
	times     times
	written   []writtenFlow
	nodeNamed map[string]int
	buffer    int
}

type writtenFlow struct {
	node                   yamldoc.Node
	periods                []timeID
	start, lookahead, cost *timeID
}

func decodeDSAAM(root yamldoc.Node) (Setup, []string, error) {
	top, err := root.Mapping("a dsaam scenario", "protocol", "buffer", "workload", "flows", "$schema")
	if err != nil {
		return nil, nil, err
	}
	file := dsaamFile{nodeNamed: map[string]int{}}
	if file.buffer, err = readBuffer(top, 1); err != nil {
		return nil, nil, err
	}
	if err := readChoice(top, "workload", namesOf(Mix, NBody), &file.Workload); err != nil {
		return nil, nil, err
	}
	if err := eachItem(top, "flows", file.readFlow); err != nil {
		return nil, nil, err
	}
	if len(file.Flows) == 0 {
		return nil, nil, top.Errorf(`a dsaam scenario needs at least one flow under "flows"`)
	}
	notes := typos(file.Nodes, func(node int) bool {
		return slices.ContainsFunc(file.Flows, func(f Flow) bool { return f.From == node })
	})
	return &file.DSAAM, notes, file.finish()
}

func readBuffer(m yamldoc.Mapping, otherwise int) (int, error) {
	if m.Get("buffer").IsAbsent() {
		return otherwise, nil
	}
	return readCount(m.Get("buffer"), "buffer", wellformed.MaxBuffer)
}

func (f *dsaamFile) readFlow(n yamldoc.Node) error {
	if len(f.Flows) == wellformed.MaxInputs {
		return n.Errorf("there are more flows than the limit of %d", wellformed.MaxInputs)
	}
	flow, written := Flow{}, writtenFlow{node: n}
	m, err := n.Mapping("a flow", "from", "to", "period", "name", "kind", "start", "lookahead", "buffer", "cost")
	if err == nil {
		err = f.readEnds(m, &flow)
	} else if known, notMapping := n.Peek("a flow", "name", "from", "to"); notMapping == nil {
		_ = f.readEnds(known, &flow) // only to name the flow in the error
	}
	if err == nil {
		err = f.readTiming(m, &flow, &written)
	}
	if fault, ok := errors.AsType[*spec.InputError](err); ok && (flow.Name != "" || len(flow.To) > 0) {
		fault.Cause = fmt.Sprintf("flow %q: %s", f.nameOf(&flow), fault.Cause)
	}
	f.Flows, f.written = append(f.Flows, flow), append(f.written, written)
	return err
}

func (f *dsaamFile) readEnds(m yamldoc.Mapping, flow *Flow) (err error) {
	if name := m.Get("name"); !name.IsAbsent() {
		if flow.Name, err = readName(name, "name"); err != nil {
			return err
		}
	}
	if err := m.Require("from", "to"); err != nil {
		return err
	}
	if flow.From, err = f.readNode(m.Get("from"), "from"); err != nil {
		return err
	}
	for _, item := range m.Get("to").Items() {
		sink, err := f.readNode(item, "to")
		if err != nil {
			return err
		}
		flow.To = append(flow.To, sink)
	}
	return nil
}

func (f *dsaamFile) readNode(n yamldoc.Node, what string) (int, error) {
	name, err := readName(n, what)
	if _, known := f.nodeNamed[name]; err == nil && !known {
		f.nodeNamed[name] = len(f.Nodes)
		f.Nodes = append(f.Nodes, name)
	}
	return f.nodeNamed[name], err
}

func (f *dsaamFile) readTiming(m yamldoc.Mapping, flow *Flow, written *writtenFlow) (err error) {
	if err := readChoice(m, "kind", namesOf(State, Observation, Event), &flow.Kind); err != nil {
		return err
	}
	needed, unwanted := "period", "lookahead"
	if flow.Kind == Event {
		needed, unwanted = unwanted, needed
	}
	if n := m.Get(unwanted); !n.IsAbsent() {
		return n.Errorf("a flow of kind %s takes a %s, not a %s", flow.Kind, needed, unwanted)
	}
	if err := m.Require(needed); err != nil {
		return err
	}
	for _, item := range m.Get("period").Items() {
		period, err := f.times.positive(item, "period")
		if err != nil {
			return err
		}
		written.periods = append(written.periods, period)
	}
	if written.start, err = f.readOffset(m, "start"); err != nil {
		return err
	}
	if written.lookahead, err = f.readOffset(m, "lookahead"); err != nil {
		return err
	}
	if cost := m.Get("cost"); !cost.IsAbsent() {
		written.cost = new(timeID)
		if *written.cost, err = f.times.positive(cost, "cost"); err != nil {
			return err
		}
	}
	flow.Buffer, err = readBuffer(m, f.buffer)
	return err
}

func (f *dsaamFile) readOffset(m yamldoc.Mapping, key string) (*timeID, error) {
	if m.Get(key).IsAbsent() {
		return nil, nil
	}
	id, err := f.times.offset(m.Get(key), key)
	return &id, err
}

// nameOf calls an unnamed flow after its ends, as in "a->b,c".
func (f *dsaamFile) nameOf(flow *Flow) string {
	if flow.Name != "" {
		return flow.Name
	}
	// Room for three names of 15 characters of 4 bytes.
	name := fmt.Sprintf("%.15s->", f.Nodes[flow.From])
	for i, sink := range flow.To[:min(len(flow.To), 3)] {
		if i == 2 {
			return name + ",..."
		}
		name = fmt.Sprintf("%s%s%.15s", name, ","[:i], f.Nodes[sink])
	}
	return name
}

// finish fills in the times and names, now that the tick and the names in use are known.
func (f *dsaamFile) finish() error {
	base, ticks, err := f.times.resolve()
	if err != nil {
		return err
	}
	f.Time = base
	uses := map[string]int{}
	for _, flow := range f.Flows {
		uses[flow.Name] = 1
	}
	for i, w := range f.written {
		flow := &f.Flows[i]
		for _, period := range w.periods {
			flow.Periods = append(flow.Periods, ticks[period])
		}
		if w.start != nil {
			flow.Start = ticks[*w.start]
		}
		if w.lookahead != nil {
			flow.Lookahead = ticks[*w.lookahead]
		}
		if w.cost != nil {
			flow.Cost = ticks[*w.cost]
		}
		if flow.Name == "" {
			stem := f.nameOf(flow)
			for flow.Name = stem; uses[flow.Name] > 0; {
				uses[stem]++
				flow.Name = stem + "#" + strconv.Itoa(uses[stem])
			}
			uses[flow.Name] = 1
		}
	}
	return locate(f.Validate(), func(i int) yamldoc.Node { return f.written[i].node })
}
