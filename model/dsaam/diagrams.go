package dsaam

import (
	"fmt"
	"html"
	"strings"

	"github.com/taktsim/takt/spec/setups"
)

// maxDrawnEnds bounds the inputs and outputs in a drawing. Each guard lists all the other
// timestamps of its node, so a drawing can grow with the square of their number.
const maxDrawnEnds = 2000

// Diagrams draws each node's transition diagram in Graphviz DOT, after figures 4 and 5 of the
// paper. Guards are green and in brackets, operations are red, and a dashed arrow joins a send to
// each receive that matches it. The set-up must be well formed, and have at most 2,000 inputs and
// outputs.
func Diagrams(setup *setups.DSAAM) (string, error) {
	if err := setup.Validate(); err != nil {
		return "", err
	}
	d := &drawing{system: newSystem(setup)}
	if ends := len(d.inputs) + len(d.flows); ends > maxDrawnEnds {
		return "", fmt.Errorf("%d inputs and outputs are more than the limit of %d for a drawing", ends, maxDrawnEnds)
	}

	d.printf("digraph dsaam {\n")
	d.printf("  rankdir=LR\n")
	d.printf("  graph [fontname=Helvetica, fontsize=16, labeljust=l, ranksep=0.3]\n")
	d.printf("  node [shape=circle, fontname=Helvetica]\n")
	d.printf("  edge [fontname=Helvetica, fontsize=10]\n")
	for n := range d.nodes {
		d.drawNode(n)
	}
	for i, in := range d.inputs {
		d.printf("  %s -> %s [style=dashed, color=%q, constraint=false]\n",
			sendBoxID(in.flow), receiveBoxID(i), colourOf(in.flow))
	}
	d.printf("}\n")
	return d.text.String(), nil
}

// drawing is the DOT text of a system, as far as it has been written.
type drawing struct {
	*system
	text strings.Builder
}

func (d *drawing) printf(format string, args ...any) { _, _ = fmt.Fprintf(&d.text, format, args...) }

// caption is what stands on one transition. Its texts are not yet escaped.
type caption struct {
	name       string
	guards     []string
	operations []string
}

// drawNode draws the diagram of node n: its vertices, and then the transitions between them.
func (d *drawing) drawNode(n int) {
	node := &d.nodes[n]
	hasOutputs := len(node.outputs) > 0
	hasInputs := len(node.inputs) > 0

	d.printf("  subgraph cluster_%d {\n", n)
	d.printf("    label=<<b>%s</b>>\n", escape(node.label))
	d.printf("    start%d [shape=point]\n", n)
	d.printf("    Wa%d [label=Wa]\n", n)
	d.printf("    start%d -> Wa%d\n", n, n)
	if hasOutputs {
		d.printf("    Em%d [label=Em]\n", n)
	}
	if hasInputs {
		d.printf("    Co%d [label=Co]\n", n)
	}

	if hasOutputs {
		d.drawArrow(n, "Em", "Wa", caption{
			name:       "ee",
			guards:     []string{"α = ∅"},
			operations: []string{"S[m] := next"},
		})
	}
	for _, f := range node.outputs {
		d.drawOutput(f)
	}

	if hasInputs {
		d.drawArrow(n, "Co", "Wa", caption{
			name:       "ec",
			guards:     []string{"¬empty(B[m])"},
			operations: []string{"T[m] := first(B[m])", "dequeue(B[m])"},
		})
	}
	for _, i := range node.inputs {
		d.drawInput(i)
	}
	d.printf("  }\n")
}

// drawOutput draws the be and the snd of flow f.
func (d *drawing) drawOutput(f int) {
	flow := &d.flows[f]
	n := flow.From
	timestamp := d.outputVariable(f)

	var sinks []string
	for _, sink := range flow.To {
		sinks = append(sinks, d.nodes[sink].label)
	}
	beginning := []string{
		"m := " + flow.label,
		"next := " + d.choiceOfNext(f),
		"α := {" + strings.Join(sinks, ", ") + "}",
	}
	d.drawArrow(n, "Wa", "Em", caption{
		name:       "be " + flow.label,
		guards:     d.isEarliestGuards(n, timestamp, flow.phase),
		operations: beginning,
	})

	d.drawBox(sendBoxID(f), colourOf(f), caption{
		name:       "snd " + flow.label,
		guards:     []string{"m = " + flow.label, "α ≠ ∅"},
		operations: []string{"Msg := next"},
	})
	d.printf("    Em%d -> %s [dir=both]\n", n, sendBoxID(f))

	if flow.Lookahead > 0 {
		isSettled := timestamp + " < horizon = now + " + d.time.Format(flow.Lookahead)
		d.drawArrow(n, "Wa", "Em", caption{
			name:       "be " + flow.label + " (response)",
			guards:     []string{"a sink waits for it", "no sink is full", isSettled},
			operations: beginning,
		})
	}
}

// choiceOfNext spells out the timestamps that can follow a message of flow f.
func (d *drawing) choiceOfNext(f int) string {
	flow := &d.flows[f]
	timestamp := d.outputVariable(f)
	if flow.Kind == setups.Event {
		return "any instant after " + timestamp + ", up to horizon"
	}

	var periods []string
	for _, period := range flow.Periods {
		periods = append(periods, d.time.Format(period))
	}
	return timestamp + " + " + strings.Join(periods, " or ")
}

// drawInput draws the bc and the recv of input i.
func (d *drawing) drawInput(i int) {
	in := &d.inputs[i]
	name := d.inputLabel(i)
	d.drawArrow(in.sink, "Wa", "Co", caption{
		name:       "bc " + name,
		guards:     d.isEarliestGuards(in.sink, d.inputVariable(i), consumes),
		operations: []string{"m := " + name},
	})

	sink := d.sinkLabel(i)
	alpha := "α of " + d.nodes[in.source].label
	d.drawBox(receiveBoxID(i), colourOf(in.flow), caption{
		name:       "recv " + name + ", at any vertex",
		guards:     []string{fmt.Sprintf("|B[%s]| < %d", name, in.capacity), sink + " ∈ " + alpha},
		operations: []string{"enqueue(B[" + name + "], Msg)", "remove " + sink + " from " + alpha},
	})
}

func (d *drawing) outputVariable(f int) string { return "S[" + d.flows[f].label + "]" }

func (d *drawing) inputVariable(i int) string { return "T[" + d.inputLabel(i) + "]" }

// isEarliestGuards spells out isEarliest for one timestamp variable of node n, as a comparison with
// each of the others. At equal timestamps the earlier phase goes first, so against that it is
// strict.
func (d *drawing) isEarliestGuards(n int, variable string, ownPhase phase) []string {
	var guards []string
	compare := func(other string, otherPhase phase) {
		if other == variable {
			return
		}
		relation := " ≤ "
		if otherPhase < ownPhase {
			relation = " < "
		}
		guards = append(guards, variable+relation+other)
	}

	for _, i := range d.nodes[n].inputs {
		compare(d.inputVariable(i), consumes)
	}
	for _, f := range d.nodes[n].outputs {
		compare(d.outputVariable(f), d.flows[f].phase)
	}
	return guards
}

// drawArrow draws a transition from one vertex of node n to another.
func (d *drawing) drawArrow(n int, from, to string, c caption) {
	d.printf("    %s%d -> %s%d [label=<%s>]\n", from, n, to, n, c.markup())
}

// drawBox draws a send or a receive. These stay at their vertex, but Graphviz would pile loops on
// top of each other.
func (d *drawing) drawBox(id, colour string, c caption) {
	d.printf("    %s [shape=box, style=rounded, color=%q, penwidth=3, fontsize=10, label=<%s>]\n",
		id, colour, c.markup())
}

func sendBoxID(f int) string { return fmt.Sprint("snd", f) }

func receiveBoxID(i int) string { return fmt.Sprint("recv", i) }

// markup returns the caption as one of Graphviz's HTML-like labels, with a line for each of its
// texts.
func (c caption) markup() string {
	const endOfLine = `<br align="left"/>`
	var text strings.Builder
	fmt.Fprintf(&text, "<b>%s</b>"+endOfLine, escape(c.name))
	for _, guard := range c.guards {
		fmt.Fprintf(&text, `<font color="darkgreen">[%s]</font>`+endOfLine, escape(guard))
	}
	for _, operation := range c.operations {
		fmt.Fprintf(&text, `<font color="firebrick">%s</font>`+endOfLine, escape(operation))
	}
	return text.String()
}

// escape keeps text from being read as markup, or as one of Graphviz's sequences such as \N.
func escape(text string) string {
	return strings.ReplaceAll(html.EscapeString(text), `\`, `\\`)
}

// palette is that of Okabe and Ito, whose colours colour-blind readers can tell apart.
var palette = [...]string{"#0072b2", "#e69f00", "#cc79a7", "#56b4e9", "#009e73", "#d55e00"}

func colourOf(f int) string { return palette[f%len(palette)] }
