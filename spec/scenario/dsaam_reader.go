package scenario

import (
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
	"github.com/taktsim/takt/spec/setups"
)

//go:embed dsaam_schema.json
var dsaamSchema string

var dsaamReader = reader{
	protocol:          "dsaam",
	read:              readDSAAM,
	steps:             dsaamSteps,
	schema:            dsaamSchema,
	sections:          []string{"flows"},
	suggestedSections: []string{"flows"},
}

func readDSAAM(root yamldoc.Node) (Setup, []string, error) {
	top, err := root.Mapping("a dsaam scenario",
		"protocol", "resolution", "buffer", "workload", "flows", "nodes", "$schema")
	if err != nil {
		return nil, nil, err
	}
	buffer, err := readBuffer(top, 1)
	if err != nil {
		return nil, nil, err
	}
	setup := &setups.DSAAM{}
	if err := readEnum(top, "workload", &setup.Workload, setups.Mix, setups.NBody); err != nil {
		return nil, nil, err
	}

	flows := flowReader{setup: setup, defaultBuffer: buffer, nodeNamed: map[string]int{}}
	if err := flows.times.readResolution(top.Get("resolution"), "cost", "max_age"); err != nil {
		return nil, nil, err
	}
	if err := readEach(top, "flows", flows.readFlow); err != nil {
		return nil, nil, err
	}
	if len(setup.Flows) == 0 {
		return nil, nil, top.Errorf(`a dsaam scenario needs at least one flow under "flows"`)
	}
	if err := readEach(top, "nodes", flows.readReader); err != nil {
		return nil, nil, err
	}
	err = flows.resolve()
	if isFatal(err) {
		return nil, nil, err
	}

	isSource := make([]bool, len(setup.Nodes))
	for _, flow := range setup.Flows {
		isSource[flow.From] = true
	}
	notes := typoNotes(setup.Nodes, func(node int) bool { return isSource[node] })
	notes = append(notes, flows.times.resolutionNotes(setup.Time)...)
	notes = append(notes, flows.times.floatNotes()...)
	return setup, append(notes, flows.pollingNotes()...), err
}

// dsaamSteps leaves out the periods of a flow that is polled. Those are multiples of what it is polled by.
func dsaamSteps(setup Setup) (steps []namedStep, impliesResolution bool) {
	for _, flow := range setup.(*setups.DSAAM).Flows {
		if flow.PolledEvery != 0 {
			steps = append(steps, namedStep{key: "polled_every", owner: flow.Name, length: flow.PolledEvery})
			continue
		}
		for _, period := range flow.Periods {
			steps = append(steps, namedStep{key: "period", owner: flow.Name, length: period})
		}
	}
	return steps, false
}

func readBuffer(m yamldoc.Mapping, ifAbsent int) (int, error) {
	if !m.Has("buffer") {
		return ifAbsent, nil
	}
	return readCount(m.Get("buffer"), "buffer", wellformed.MaxBuffer)
}

// flowReader adds the flows of a file to a set-up, and the nodes in the order of their first
// mention.
type flowReader struct {
	setup         *setups.DSAAM
	defaultBuffer int
	nodeNamed     map[string]int
	times         timeTable
	// written has an entry for each flow of the set-up.
	written []writtenFlow
	// readers has the entries of the key "nodes", by the node's index.
	readers map[int]writtenReader
}

// writtenFlow is the place of a flow, and its times, which are not yet in ticks.
type writtenFlow struct {
	place     yamldoc.Node
	periods   []*writtenTime
	start     *writtenTime
	lookahead *writtenTime
	cost      *writtenTime
	polled    *writtenTime
	maxAge    *writtenTime
}

func (r *flowReader) readFlow(n yamldoc.Node) error {
	if len(r.setup.Flows) == wellformed.MaxInputs {
		return n.Errorf("there are more flows than the limit of %d", wellformed.MaxInputs)
	}

	var flow setups.Flow
	m, err := n.Mapping("a flow",
		"from", "to", "period", "name", "kind", "start", "lookahead", "buffer", "cost", "polled_every", "max_age")
	if err != nil {
		// Read what can be read, only to say which flow is wrong.
		if lenient, err := n.Peek("a flow", "name", "from", "to"); err == nil {
			_ = r.readNameAndEnds(lenient, &flow)
		}
		return r.inFlow(&flow, err)
	}

	written := writtenFlow{place: n}
	if err := r.readNameAndEnds(m, &flow); err != nil {
		return r.inFlow(&flow, err)
	}
	if err := readFlowKind(m, &flow); err != nil {
		return r.inFlow(&flow, err)
	}
	if err := r.readTimes(m, &written); err != nil {
		return r.inFlow(&flow, err)
	}
	flow.Buffer, err = readBuffer(m, r.defaultBuffer)
	if err != nil {
		return r.inFlow(&flow, err)
	}

	r.setup.Flows = append(r.setup.Flows, flow)
	r.written = append(r.written, written)
	return nil
}

// inFlow adds to an error which flow it is about, if enough of the flow has been read to name it.
func (r *flowReader) inFlow(flow *setups.Flow, err error) error {
	canBeNamed := flow.Name != "" || len(flow.To) > 0
	if input, ok := errors.AsType[*spec.InputError](err); ok && canBeNamed {
		input.Cause = fmt.Sprintf("flow %q: %s", r.nameOf(flow), input.Cause)
	}
	return err
}

func (r *flowReader) readNameAndEnds(m yamldoc.Mapping, flow *setups.Flow) error {
	if m.Has("name") {
		name, err := readName(m.Get("name"), "name")
		if err != nil {
			return err
		}
		flow.Name = name
	}

	if err := m.Require("from", "to"); err != nil {
		return err
	}
	source, err := r.readNode(m.Get("from"), "from")
	if err != nil {
		return err
	}
	flow.From = source

	for _, item := range m.Get("to").Items() {
		sink, err := r.readNode(item, "to")
		if err != nil {
			return err
		}
		flow.To = append(flow.To, sink)
	}
	return nil
}

// readNode returns the index of the node that n names, and adds the node if it is new.
func (r *flowReader) readNode(n yamldoc.Node, key string) (int, error) {
	name, err := readName(n, key)
	if err != nil {
		return 0, err
	}
	node, known := r.nodeNamed[name]
	if !known {
		node = len(r.setup.Nodes)
		r.nodeNamed[name] = node
		r.setup.Nodes = append(r.setup.Nodes, name)
	}
	return node, nil
}

// readFlowKind reads the kind, and checks that the flow has the key that goes with it: a lookahead
// for events, and otherwise a period.
func readFlowKind(m yamldoc.Mapping, flow *setups.Flow) error {
	if err := readEnum(m, "kind", &flow.Kind, setups.State, setups.Observation, setups.Event); err != nil {
		return err
	}

	needed, unwanted := "period", "lookahead"
	if flow.Kind == setups.Event {
		needed, unwanted = unwanted, needed
	}
	if m.Has(unwanted) {
		return m.Get(unwanted).Errorf("a flow of kind %s takes a %s, not a %s", flow.Kind, needed, unwanted)
	}
	return m.Require(needed)
}

func (r *flowReader) readTimes(m yamldoc.Mapping, written *writtenFlow) error {
	for _, item := range m.Get("period").Items() {
		period, err := r.times.readPositive(item, "period")
		if err != nil {
			return err
		}
		written.periods = append(written.periods, period)
	}

	var err error
	written.start, err = r.times.readNonNegative(m.Get("start"), "start")
	if err != nil {
		return err
	}
	written.lookahead, err = r.times.readNonNegative(m.Get("lookahead"), "lookahead")
	if err != nil {
		return err
	}
	written.cost, err = r.times.readPositive(m.Get("cost"), "cost")
	if err != nil {
		return err
	}
	written.polled, err = r.times.readPositive(m.Get("polled_every"), "polled_every")
	if err != nil {
		return err
	}
	written.maxAge, err = r.times.readNonNegative(m.Get("max_age"), "max_age")
	return err
}

// resolve gives the set-up its times: in ticks or, with an [*OverflowError], as ranks. Ranks cannot be
// rounded to the times of a poll, and give no ages to compare with a bound.
func (r *flowReader) resolve() error {
	base, err := r.times.resolve()
	if err == nil {
		return r.finish(base)
	}
	if slices.ContainsFunc(r.written, func(w writtenFlow) bool { return w.polled != nil || w.maxAge != nil }) {
		return err
	}
	return r.times.orOverflow(err, r.finish)
}

// finish fills in the times and the missing names, once the tick and the names in use are known,
// and validates the set-up.
func (r *flowReader) finish(base spec.Timebase) error {
	r.setup.Time = base

	for i, written := range r.written {
		flow := &r.setup.Flows[i]
		for _, period := range written.periods {
			flow.Periods = append(flow.Periods, period.ticks())
		}
		flow.Start = written.start.ticks()
		flow.Lookahead = written.lookahead.ticks()
		flow.Cost = written.cost.ticks()
		flow.PolledEvery = written.polled.ticks()
		if written.maxAge != nil {
			flow.MaxAge = new(written.maxAge.ticks())
		}
		delayUntilPolled(flow)
	}
	r.finishReaders()

	r.nameUnnamedFlows()
	return validateItems(r.setup, func(i int) yamldoc.Node { return r.written[i].place })
}

// nameUnnamedFlows calls flows after their ends. Where that name is taken, it appends "#2", "#3"
// and so on.
func (r *flowReader) nameUnnamedFlows() {
	// uses is 0 for a free name. Otherwise it is the last number that was tried after it, or 1.
	uses := map[string]int{}
	for _, flow := range r.setup.Flows {
		uses[flow.Name] = 1
	}

	for i := range r.setup.Flows {
		flow := &r.setup.Flows[i]
		if flow.Name != "" {
			continue
		}
		stem := r.nameOf(flow)
		name := stem
		for uses[name] > 0 {
			uses[stem]++
			name = stem + "#" + strconv.Itoa(uses[stem])
		}
		uses[name] = 1
		flow.Name = name
	}
}

// nameOf returns a flow's name, or else one that is made of its ends, as in "a->b,c".
func (r *flowReader) nameOf(flow *setups.Flow) string {
	if flow.Name != "" {
		return flow.Name
	}

	// Three nodes of 15 characters, of up to 4 bytes each, stay within the limit on a name.
	const sinksShown = 2
	shortName := func(node int) string { return fmt.Sprintf("%.15s", r.setup.Nodes[node]) }

	var sinks []string
	for _, sink := range flow.To[:min(len(flow.To), sinksShown)] {
		sinks = append(sinks, shortName(sink))
	}
	if len(flow.To) > sinksShown {
		sinks = append(sinks, "...")
	}
	return shortName(flow.From) + "->" + strings.Join(sinks, ",")
}
