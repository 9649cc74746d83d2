package theorem

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// DSAAMProof is what the theorems say of a DSAAM set-up.
type DSAAMProof struct {
	// Result has no traces, since those name a model's actions. Witnesses has
	// what it takes to make them, by property.
	Result    *spec.Result
	Witnesses map[string]Witness
	// Circuits share no node, and are in the order of their times. Each part of the
	// system that can hang has its earliest one here, as far as the budget goes.
	Circuits []Circuit
	// StronglyConnected reports that the paper's own theorem covers the topology.
	StronglyConnected bool

	setup  *scenario.DSAAM
	series []*series
	parts  []part
	partOf []int
}

// Witness is a way to a violation. First each flow f emits Messages[f][k]
// messages with its k-th period, and all of them are consumed. An event flow has
// one count, of messages one quantum apart. Then Nodes move, in any order, until
// the violation shows.
type Witness struct {
	Messages [][]int64
	Nodes    []int
}

// part is nodes that flows connect.
type part struct {
	nodes []int
	// hang is a circuit that can hang, or nil. If sure, none can earlier.
	hang *Circuit
	sure bool
}

// cut is a time in one part, at which these flows all have a message.
type cut struct {
	time  ticks
	flows []int
}

// DSAAM decides the properties of a DSAAM set-up. What takes more than a fixed amount
// of work stays open, and so does a tie that comes after a hang.
func DSAAM(setup *scenario.DSAAM) (*DSAAMProof, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	p := &DSAAMProof{
		Result: &spec.Result{Engine: engine}, Witnesses: map[string]Witness{},
		StronglyConnected: reachesAll(setup, false) && reachesAll(setup, true),
		setup:             setup, series: seriesOf(setup),
	}
	p.findCircuits()
	for _, rule := range []string{"rule-1", "rule-2", "rule-3"} {
		conclude(p.Result, rule, holds("a node selects only its earliest message, and no timestamp decreases"))
	}
	conclude(p.Result, "rule-4", holds("an emission ends only when every sink has its message"))
	p.concludeLiveness()
	conclude(p.Result, "repeatable", p.repeatability())
	p.Result.Finding("repeatable").Advisory = true
	return p, nil
}

func reachesAll(setup *scenario.DSAAM, backwards bool) bool {
	next := make([][]int, len(setup.Nodes))
	for _, f := range setup.Flows {
		for _, sink := range f.To {
			if backwards {
				next[sink] = append(next[sink], f.From)
			} else {
				next[f.From] = append(next[f.From], sink)
			}
		}
	}
	reached := make([]bool, len(next))
	reached[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, n := range next[queue[0]] {
			if !reached[n] {
				reached[n], queue = true, append(queue, n)
			}
		}
	}
	return !slices.Contains(reached, false)
}

func (p *DSAAMProof) findCircuits() {
	var count int
	p.partOf, count = p.setup.Parts()
	p.parts = make([]part, count)
	for n, i := range p.partOf {
		p.parts[i].nodes = append(p.parts[i].nodes, n)
	}
	g, budget := newInstantGraph(p.setup, p.series), workBudget
	for i := range p.parts {
		p.parts[i].hang, p.parts[i].sure = g.earliestCircuit(p.parts[i].nodes, nil, &budget)
	}
	// Further circuits decide nothing, but each will need its cure too.
	budget = workBudget / 4
	for _, part := range p.parts {
		var named []int
		for c := part.hang; c != nil; c, _ = g.earliestCircuit(part.nodes, named, &budget) {
			p.Circuits, named = append(p.Circuits, *c), append(named, c.Nodes...)
			if budget -= 4 * len(part.nodes); budget <= 0 {
				break
			}
		}
	}
	slices.SortStableFunc(p.Circuits, func(a, b Circuit) int { return cmp.Compare(a.Time, b.Time) })
}

// concludeLiveness rests on this: a part hangs exactly if one of its circuits does.
func (p *DSAAMProof) concludeLiveness() {
	cuts := map[int]cut{}
	var stopping []int
	live, hanging := 0, 0
	for i, part := range p.parts {
		switch {
		case part.hang == nil && part.sure:
			live++
		case part.hang != nil:
			if hanging++; part.sure && part.hang.Time < spec.MaxTicks {
				cuts[i], stopping = cut{part.hang.Time, part.hang.Flows}, append(stopping, part.nodes...)
			}
		}
	}
	const noCircuit = "no circuit of observation or zero-lookahead flows can share a timestamp"
	witness := Witness{Messages: p.messagesBefore(cuts), Nodes: stopping}
	violation := func(property string, shown bool) spec.Finding {
		if !shown && slices.ContainsFunc(p.parts, func(part part) bool { return !part.sure }) {
			return spec.Finding{Status: spec.Violated, Reason: "a circuit hangs, but there is no trace, since another may hang sooner"}
		} else if !shown {
			return tooLate("a circuit hangs")
		}
		p.Witnesses[property] = witness
		return spec.Finding{Status: spec.Violated, Reason: "the flows of a circuit each wait for the one before"}
	}
	var deadlock, progress spec.Finding
	switch {
	case live == len(p.parts):
		deadlock, progress = holds(noCircuit), holds("no deadlock, and bounded buffers tie every node to its neighbours")
	case hanging == len(p.parts):
		deadlock = violation("deadlock-free", len(cuts) == hanging)
	case live > 0:
		deadlock = holds("in one part of the system, " + noCircuit)
	}
	if hanging > 0 {
		progress = violation("progress", len(cuts) > 0)
	}
	conclude(p.Result, "deadlock-free", deadlock)
	conclude(p.Result, "progress", progress)
}

// repeatability looks for the earliest time that two inputs of one node share.
func (p *DSAAMProof) repeatability() spec.Finding {
	inputs := make([][]int, len(p.setup.Nodes))
	for f, flow := range p.setup.Flows {
		for _, sink := range flow.To {
			inputs[sink] = append(inputs[sink], f)
		}
	}
	var earliest *cut
	node, budget, sure := 0, workBudget, true
	for n, flows := range inputs {
		tie := p.earliestTie(flows, earliest, &budget)
		switch part := p.parts[p.partOf[n]]; {
		case tie == nil:
		case part.sure && (part.hang == nil || (tie.time <= part.hang.Time && tie.time < spec.MaxTicks)):
			earliest, node = tie, n
		default:
			sure = false // the hang may or may not come first
		}
	}
	switch {
	case earliest == nil && sure && budget > 0:
		return holds("no two inputs of a node can share a timestamp")
	case earliest == nil:
		return spec.Finding{}
	case earliest.time == spec.MaxTicks:
		return tooLate("two inputs of " + p.setup.Nodes[node] + " share a timestamp")
	}
	p.Witnesses["repeatable"] = Witness{Messages: p.messagesBefore(map[int]cut{p.partOf[node]: *earliest}), Nodes: []int{node}}
	return spec.Finding{Status: spec.Violated, Reason: "two inputs of a node share a timestamp"}
}

// earliestTie returns the first time that two of these flows share, if it is before rival.
func (p *DSAAMProof) earliestTie(flows []int, rival *cut, budget *int) (tie *cut) {
	for i := 0; i < len(flows) && *budget > 0; i++ {
		a := p.series[flows[i]]
		if rival != nil && a.start >= rival.time {
			continue
		}
		for _, other := range flows[:i] {
			b := p.series[other]
			if *budget--; (rival != nil && b.start >= rival.time) || (a.start-b.start)%a.unit.GCD(b.unit) != 0 {
				continue
			}
			times, meets := anyTime().with(a, budget)
			if meets {
				times, meets = times.with(b, budget)
			}
			if meets && (rival == nil || times.time() < rival.time) {
				tie = &cut{times.time(), []int{other, flows[i]}}
				rival = tie
			}
		}
	}
	return tie
}

// messagesBefore counts the messages that take each part up to its cut. The flows
// of the cut land on its time, and the others keep to their first period.
func (p *DSAAMProof) messagesBefore(cuts map[int]cut) [][]int64 {
	messages := make([][]int64, len(p.series))
	for f, s := range p.series {
		messages[f] = make([]int64, len(s.periods))
		if c := cuts[p.partOf[p.setup.Flows[f].From]]; c.time > s.start {
			messages[f][0] = int64(ceilTo(c.time-s.start, s.periods[0]) / s.periods[0])
		}
	}
	for _, c := range cuts {
		for _, f := range c.flows {
			messages[f] = p.series[f].split(c.time)
		}
	}
	return messages
}

// CanSend reports that a run can emit and consume just these messages, given as in a
// [Witness] and with each flow's periods used in their order. That is so if they
// are all that a part has before some time, and the part cannot hang sooner.
// False means that the theorems do not say so.
func (p *DSAAMProof) CanSend(messages [][]int64) bool {
	latestSent, earliestUnsent := slices.Repeat([]ticks{-1}, len(p.parts)), slices.Repeat([]ticks{spec.MaxTicks}, len(p.parts))
	for f, s := range p.series {
		i, next := p.partOf[p.setup.Flows[f].From], s.start
		for k, period := range s.periods {
			if messages[f][k] == 0 {
				continue
			}
			span := times(period, ticks(messages[f][k]))
			if messages[f][k] < 0 || span >= spec.MaxTicks-next {
				return false
			}
			next += span
			latestSent[i] = max(latestSent[i], next-period)
		}
		earliestUnsent[i] = min(earliestUnsent[i], next)
	}
	for i, part := range p.parts {
		if last := latestSent[i]; last >= 0 && (!part.sure || last >= earliestUnsent[i] || (part.hang != nil && last >= part.hang.Time)) {
			return false
		}
	}
	return true
}
