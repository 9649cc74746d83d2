package pdes

import (
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/taktsim/takt/impl/snapshot"
)

// evidence is all that an event could change. The names of its fields appear in messages.
type evidence[S, P any] struct {
	lp      *process[S]
	payload P
	sends   []event[P]
	outputs []output[P]
}

// handleTwice is handle for Options.Verify. It executes an event, rolls it back as the optimistic
// kernel would, and executes it again. It panics if the rollback leaves a trace, or if the second
// execution differs from the first.
func (w *worker[S, P]) handleTwice(e *event[P]) {
	p := w.sim.lps[e.to]
	saved := *p
	w.lp.begin(&e.stamp, &p.counters)
	before := w.copyEvidence(e)

	var undo []func()
	w.lp.undo = &undo
	w.handle(e)
	after := w.copyEvidence(e)

	unwind(undo, 0)
	*p = saved
	w.lp.undo = nil
	w.lp.begin(&e.stamp, &p.counters)
	if place := firstDifference(before, w.copyEvidence(e)); place != "" {
		panic(fmt.Errorf("a rollback does not restore %s; change it through Set, Keep, Put, Delete or Undo", place))
	}

	w.handle(e)
	if place := firstDifference(after, w.copyEvidence(e)); place != "" {
		panic(fmt.Errorf("the event gives another %s the second time, "+
			"so its handler depends on something outside its state", place))
	}
}

// copyEvidence returns a deep copy, which shares no memory that a handler could change. It panics if
// package snapshot cannot make one.
func (w *worker[S, P]) copyEvidence(e *event[P]) evidence[S, P] {
	original := evidence[S, P]{lp: w.sim.lps[e.to], payload: e.payload, sends: w.lp.sends, outputs: w.lp.outputs}
	data, err := snapshot.Marshal(&original, w.sim.model.Types...)
	if err != nil {
		panic(err)
	}

	var copied evidence[S, P]
	if err := snapshot.Unmarshal(data, &copied, w.sim.model.Types...); err != nil {
		panic(err)
	}
	return copied
}

// errNotRestored explains the fault of an event that a rollback has executed again.
func errNotRestored(fault *Fault) error {
	return fmt.Errorf("after a rollback, an event that had gone well fails, "+
		"which Options.Verify can explain: %w", fault)
}

// firstDifference names the first place in which a and b differ, with its two values. It returns ""
// if they are equal.
func firstDifference(a, b any) string {
	var reporter differenceReporter
	cmp.Equal(a, b,
		cmp.Reporter(&reporter),
		cmpopts.EquateEmpty(),
		cmp.Exporter(func(reflect.Type) bool { return true }),
		// Floats are compared bit for bit, so that a NaN equals itself.
		cmp.Comparer(func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }),
		cmp.Comparer(func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) }),
		cmp.FilterPath(endsAtContainer, cmp.Transformer("items", contentsOf)),
	)
	return reporter.first
}

// endsAtContainer reports whether a path leads to a Queue or a Stack. A user's struct that embeds one
// has its methods too, but may have other fields, so the type must be of this package.
func endsAtContainer(path cmp.Path) bool {
	containerType := reflect.TypeFor[container]()
	t := path.Last().Type()
	if t == nil || t.PkgPath() != containerType.PkgPath() {
		return false
	}
	return reflect.PointerTo(t).Implements(containerType)
}

// contentsOf returns the items of a Queue or a Stack that is given by value.
func contentsOf(value any) any {
	pointer := reflect.New(reflect.TypeOf(value))
	pointer.Elem().Set(reflect.ValueOf(value))
	return pointer.Interface().(container).contents()
}

// differenceReporter is a [cmp.Reporter] that describes the first difference.
type differenceReporter struct {
	path  cmp.Path
	first string
}

func (r *differenceReporter) PushStep(step cmp.PathStep) { r.path = append(r.path, step) }

func (r *differenceReporter) PopStep() { r.path = r.path[:len(r.path)-1] }

func (r *differenceReporter) Report(result cmp.Result) {
	if result.Equal() || r.first != "" {
		return
	}
	was, is := r.path.Last().Values()
	r.first = fmt.Sprintf("%s (%s, then %s)", describePath(r.path), describeValue(was), describeValue(is))
}

// describePath writes a path into an evidence as the model's author would: "state.window[1]".
func describePath(path cmp.Path) string {
	var place strings.Builder
	for _, step := range path {
		switch step.(type) {
		case cmp.StructField, cmp.SliceIndex, cmp.MapIndex:
			place.WriteString(step.String())
		}
	}
	withinLP := strings.TrimPrefix(place.String(), ".lp")
	return strings.TrimPrefix(withinLP, ".")
}

func describeValue(v reflect.Value) string {
	if !v.IsValid() {
		return "absent"
	}
	return fmt.Sprintf("%.60s", fmt.Sprint(v))
}
