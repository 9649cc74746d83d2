package tracefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/taktsim/takt/spec"
)

// WriteITF exports t in the Informal Trace Format of Apalache and Quint. Times are in ticks, and
// each state's "#meta" names the action that led to it. A trace that has a schedule is refused.
func WriteITF[S any](ctx context.Context, w io.Writer, sys *spec.System[S], origin Origin, t *spec.Trace) error {
	if t.Schedule != nil {
		return errors.New("ITF lists every state, and this trace is too long for that")
	}

	description := fmt.Sprintf("takt trace for %s of %s", t.Property, origin.Model)
	if sys.Time.Tick != nil {
		description += "; one tick is " + sys.Time.Format(1)
	}
	out := &itfPrinter{printer: newPrinter(w)}
	for _, v := range sys.Vars {
		out.names = append(out.names, encode(itfName(v.Name)))
	}
	out.header(description)

	// ITF closes a loop implicitly, from the last state back to the one that "loop" names. The
	// state after the last step of a loop would repeat that one, so it is left out.
	lastIndex := len(t.Steps)
	if t.Loop > 0 {
		out.field("loop", len(t.Steps)-t.Loop)
		lastIndex--
	}

	out.printf(`"states": [`)
	initial := sys.Init()
	out.state(0, "init", sys.Values(&initial))
	if out.err != nil {
		return out.err
	}

	index := 0
	_, err := sys.Run(ctx, t, func(action int, s *S) error {
		index++
		if index <= lastIndex {
			out.state(index, sys.Actions[action].Name, sys.Values(s))
		}
		return out.err
	})
	if err != nil {
		return err
	}
	return out.finish()
}

// itfPrinter prints the parts of an ITF file.
type itfPrinter struct {
	*printer
	// names has the name of each variable, as JSON.
	names [][]byte
}

func (p *itfPrinter) header(description string) {
	p.printf("{\n")
	p.printf(`"#meta": {"format": "ITF", "description": %s},`+"\n", encode(description))
	p.printf(`"vars": [`)
	for i, name := range p.names {
		p.printf("%s%s", comma(i), name)
	}
	p.printf("],\n")
}

func (p *itfPrinter) state(index int, action string, values []any) {
	p.printf("%s\n", comma(index))
	p.printf(`{"#meta": {"index": %d, "action": %s}`, index, encode(action))
	for i, value := range values {
		p.printf(", %s: %s", p.names[i], itfValue(value))
	}
	p.printf("}")
}

// itfName escapes the name of a variable. ITF reserves keys that start with "#", so "#x" becomes
// "_#x". To keep all names distinct, "_#x" then becomes "__#x", and so on.
func itfName(name string) string {
	if strings.HasPrefix(strings.TrimLeft(name, "_"), "#") {
		return "_" + name
	}
	return name
}

func itfValue(value any) string {
	switch v := value.(type) {
	case int64, spec.Ticks:
		return fmt.Sprintf(`{"#bigint": "%d"}`, v)
	case []spec.Ticks:
		items := make([]string, len(v))
		for i, item := range v {
			items[i] = itfValue(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	default:
		return string(encode(v))
	}
}
