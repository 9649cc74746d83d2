package tracefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/taktsim/takt/spec"
)

// WriteITF exports t in the Informal Trace Format of Apalache and Quint. Times
// are in ticks, and each state's "#meta" names the action that led to it.
func WriteITF[S any](ctx context.Context, w io.Writer, sys *spec.System[S], origin Origin, t *spec.Trace) error {
	if t.Schedule != nil {
		return errors.New("ITF lists every state, and this trace is too long for that")
	}
	names := make([][]byte, len(sys.Vars))
	out := newPrinter(w)
	description := fmt.Sprintf("takt trace for %s of %s", t.Property, origin.Model)
	if sys.Time.Tick != nil {
		description += "; one tick is " + sys.Time.Format(1)
	}
	out.printf("{\n\"#meta\": {\"format\": \"ITF\", \"description\": %s},\n\"vars\": [", encode(description))
	for i, v := range sys.Vars {
		// ITF reserves keys that start with "#". Prefixing "_" too keeps names distinct.
		if strings.HasPrefix(strings.TrimLeft(v.Name, "_"), "#") {
			v.Name = "_" + v.Name
		}
		names[i] = encode(v.Name)
		out.printf("%s%s", comma(i), names[i])
	}
	out.printf("],\n")
	// ITF closes a loop implicitly, from the last state back to the one it names.
	last := len(t.Steps)
	if t.Loop > 0 {
		out.printf("\"loop\": %d,\n", last-t.Loop)
		last--
	}
	out.printf("\"states\": [")
	index := 0
	state := func(action string, s *S) error {
		if index <= last {
			out.printf("%s\n{\"#meta\": {\"index\": %d, \"action\": %s}", comma(index), index, encode(action))
			for i, value := range sys.Values(s) {
				out.printf(", %s: %s", names[i], itfValue(value))
			}
			out.printf("}")
		}
		index++
		return out.err
	}
	initial := sys.Init()
	if err := state("init", &initial); err != nil {
		return err
	}
	if _, err := sys.Run(ctx, t, func(action int, s *S) error { return state(sys.Actions[action].Name, s) }); err != nil {
		return err
	}
	out.printf("\n]\n}\n")
	return out.flush()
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
