package tracefile

import (
	"context"
	"io"

	"github.com/taktsim/takt/spec"
)

// Write stores t, with one step to a line and only what that step changed. It executes the steps to
// learn that, and fails if one is impossible.
func Write[S any](ctx context.Context, w io.Writer, sys *spec.System[S], origin Origin, t *spec.Trace) error {
	out := newPrinter(w)
	writeHeader(out, origin)
	if sys.Time.Tick != nil {
		out.field("tick", sys.Time.Format(1))
	}
	out.field("property", t.Property)
	if t.Loop > 0 {
		out.field("loop", t.Loop)
	}

	start, err := sys.Start(t)
	if err != nil {
		return err
	}
	values := sys.Values(&start)
	if t.Schedule == nil {
		writeState(out, "initial", sys.Vars, values)
	} else {
		writeSchedule(out, t.Schedule)
		writeState(out, "reached", sys.Vars, values)
	}

	if err := writeSteps(ctx, out, sys, t, values); err != nil {
		return err
	}
	return out.finish()
}

// WriteCalls stores the record of a fuzzing failure, with one call to a line.
//
// Deprecated: Only takt's own fuzzer needs this. Package fuzz saves and replays its failures.
func WriteCalls[Call any](w io.Writer, origin Origin, calls []Call) error {
	out := newPrinter(w)
	writeHeader(out, origin)
	out.printf(`"calls": [`)
	for i, call := range calls {
		out.printf("%s\n%s", comma(i), encode(call))
	}
	return out.finish()
}

func writeHeader(out *printer, origin Origin) {
	out.printf("{\n")
	out.field("format", formatName)
	out.field("version", version)
	out.field("model", origin.Model)
	if origin.Scenario != "" {
		out.field("scenario", origin.Scenario)
	}
}

func writeSchedule(out *printer, schedule []spec.Quota) {
	out.printf(`"schedule": [`)
	for i, quota := range schedule {
		out.printf("%s\n", comma(i))
		out.printf(`{"action": %s, "times": %d}`, encode(quota.Action), quota.Times)
	}
	out.printf("\n],\n")
}

// writeState prints the value of every variable under a top-level key.
func writeState[S any](out *printer, key string, vars []spec.Var[S], values []any) {
	out.printf("%q: {", key)
	for i, value := range values {
		out.printf("%s%s:%s", comma(i), encode(vars[i].Name), encode(value))
	}
	out.printf("},\n")
}

// writeSteps prints the list of steps, and leaves it open. It is given the values of the state in
// which the steps begin, and overwrites them.
func writeSteps[S any](ctx context.Context, out *printer, sys *spec.System[S], t *spec.Trace, values []any) error {
	out.printf(`"steps": [`)

	var changed []int
	steps := 0
	_, err := sys.Run(ctx, t, func(action int, s *S) error {
		out.printf("%s\n", comma(steps))
		out.printf(`{"action": %s, "set": {`, encode(sys.Actions[action].Name))
		changed = sys.Changed(s, values, changed[:0])
		for i, variable := range changed {
			out.printf("%s%s:%s", comma(i), encode(sys.Vars[variable].Name), encode(values[variable]))
		}
		out.printf("}}")

		steps++
		return out.err
	})
	return err
}
