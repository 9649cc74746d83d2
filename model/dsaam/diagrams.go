package dsaam

import (
	"fmt"
	"html"
	"strings"

	"github.com/taktsim/takt/spec/scenario"
)

// Diagrams draws each node's transition diagram in Graphviz DOT, after figures 4
// and 5 of the paper: guards are green and in brackets, operations red, and a
// dashed arrow joins a send to each receive that matches it.
func Diagrams(setup *scenario.DSAAM) (string, error) {
	if err := setup.Validate(); err != nil {
		return "", err
	}
	d := &drawing{system: newSystem(setup)}
	// Each guard lists a node's other timestamps, so a drawing grows with the square of these.
	const mostEnds = 2000
	if ends := len(d.inputs) + len(d.flows); ends > mostEnds {
		return "", fmt.Errorf("%d inputs and outputs are more than the limit of %d for a drawing", ends, mostEnds)
	}
	d.printf("digraph dsaam {\n  rankdir=LR\n  graph [fontname=Helvetica, fontsize=16, labeljust=l, ranksep=0.3]\n")
	d.printf("  node [shape=circle, fontname=Helvetica]\n  edge [fontname=Helvetica, fontsize=10]\n")
	for n := range d.nodes {
		d.drawNode(n)
	}
	for i, in := range d.inputs {
		d.printf("  snd%d -> recv%d [style=dashed, color=%q, constraint=false]\n", in.flow, i, colourOf(in.flow))
	}
	d.printf("}\n")
	return d.text.String(), nil
}

type drawing struct {
	*system
	text strings.Builder
}

func (d *drawing) printf(format string, args ...any) { _, _ = fmt.Fprintf(&d.text, format, args...) }

// edge is one arrow of a diagram. Its texts are not yet escaped. A send or receive
// stays at its vertex, and is drawn as a box, since Graphviz piles loops up.
type edge struct {
	from, to, name     string
	box, colour        string
	guards, operations []string
}

func (d *drawing) drawNode(n int) {
	d.printf("  subgraph cluster_%d {\n    label=<<b>%s</b>>\n", n, escape(d.nodes[n].label))
	d.printf("    start%d [shape=point]\n    Wa%[1]d [label=Wa]\n    start%[1]d -> Wa%[1]d\n", n)
	var edges []edge
	if len(d.nodes[n].outputs) > 0 {
		d.printf("    Em%d [label=Em]\n", n)
		edges = append(edges, edge{from: "Em", to: "Wa", name: "ee", guards: []string{"α = ∅"}, operations: []string{"S[m] := next"}})
	}
	for _, f := range d.nodes[n].outputs {
		edges = append(edges, d.emissionEdges(f)...)
	}
	if len(d.nodes[n].inputs) > 0 {
		d.printf("    Co%d [label=Co]\n", n)
		edges = append(edges, edge{from: "Co", to: "Wa", name: "ec", guards: []string{"¬empty(B[m])"}, operations: []string{"T[m] := first(B[m])", "dequeue(B[m])"}})
	}
	for _, i := range d.nodes[n].inputs {
		edges = append(edges, d.consumptionEdges(i)...)
	}
	for _, e := range edges {
		d.drawEdge(n, e)
	}
	d.printf("  }\n")
}

func (d *drawing) emissionEdges(f int) []edge {
	flow := &d.flows[f]
	var gaps, sinks []string
	for _, gap := range d.gaps(f) {
		gaps = append(gaps, d.time.Format(gap))
	}
	for _, sink := range flow.To {
		sinks = append(sinks, d.nodes[sink].label)
	}
	s := "S[" + flow.label + "]"
	be := edge{from: "Wa", to: "Em", name: "be " + flow.label, guards: d.precedes(flow.From, s, flow.phase)}
	next := "next := " + s + " + " + strings.Join(gaps, " or ")
	if flow.Kind == scenario.Event {
		next = "next := any instant after " + s + ", up to horizon"
	}
	be.operations = []string{"m := " + flow.label, next, "α := {" + strings.Join(sinks, ", ") + "}"}
	edges := []edge{be, {from: "Em", box: fmt.Sprint("snd", f), name: "snd " + flow.label, colour: colourOf(f), guards: []string{"m = " + flow.label, "α ≠ ∅"}, operations: []string{"Msg := next"}}}
	if flow.Lookahead > 0 {
		be.name += " (response)"
		be.guards = []string{"a sink waits for it", "no sink is full", s + " < horizon = now + " + d.time.Format(flow.Lookahead)}
		edges = append(edges, be)
	}
	return edges
}

func (d *drawing) consumptionEdges(i int) []edge {
	in := d.inputs[i]
	name, sink, alpha := d.flows[in.flow].label, d.nodes[in.sink].label, "α of "+d.nodes[in.source].label
	return []edge{
		{from: "Wa", to: "Co", name: "bc " + name, guards: d.precedes(in.sink, "T["+name+"]", consumes), operations: []string{"m := " + name}},
		{
			box: fmt.Sprint("recv", i), name: "recv " + name + ", at any vertex", colour: colourOf(in.flow),
			guards:     []string{fmt.Sprintf("|B[%s]| < %d", name, in.capacity), sink + " ∈ " + alpha},
			operations: []string{"enqueue(B[" + name + "], Msg)", "remove " + sink + " from " + alpha},
		},
	}
}

// precedes spells out isEarliest for one timestamp variable of node n.
func (d *drawing) precedes(n int, variable string, phase int) (guards []string) {
	compare := func(other string, otherPhase int) {
		if other == variable {
			return
		}
		relation := " ≤ "
		if (turn{phase: phase}).isAfter(turn{phase: otherPhase}) {
			relation = " < "
		}
		guards = append(guards, variable+relation+other)
	}
	for _, i := range d.nodes[n].inputs {
		compare("T["+d.flows[d.inputs[i].flow].label+"]", consumes)
	}
	for _, f := range d.nodes[n].outputs {
		compare("S["+d.flows[f].label+"]", d.flows[f].phase)
	}
	return guards
}

func (d *drawing) drawEdge(n int, e edge) {
	var label strings.Builder
	line := func(format, text string) { fmt.Fprintf(&label, format+`<br align="left"/>`, escape(text)) }
	line("<b>%s</b>", e.name)
	for _, guard := range e.guards {
		line(`<font color="darkgreen">[%s]</font>`, guard)
	}
	for _, operation := range e.operations {
		line(`<font color="firebrick">%s</font>`, operation)
	}
	if e.box == "" {
		d.printf("    %s%d -> %s%[2]d [label=<%[4]s>]\n", e.from, n, e.to, &label)
		return
	}
	d.printf("    %s [shape=box, style=rounded, color=%q, penwidth=3, fontsize=10, label=<%s>]\n", e.box, e.colour, &label)
	if e.from != "" {
		d.printf("    %s%d -> %s [dir=both]\n", e.from, n, e.box)
	}
}

// escape keeps text from being read as markup, or as one of Graphviz's \N and the like.
func escape(text string) string { return strings.ReplaceAll(html.EscapeString(text), `\`, `\\`) }

// colourOf cycles through the Okabe-Ito palette, which colour-blind readers can tell apart.
func colourOf(flow int) string {
	palette := []string{"#0072b2", "#e69f00", "#cc79a7", "#56b4e9", "#009e73", "#d55e00"}
	return palette[flow%len(palette)]
}
