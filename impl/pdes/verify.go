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

// evidence is all that an event could change.
type evidence[S, P any] struct {
	lp      *process[S]
	payload P
	sends   []event[P]
	outputs []output[P]
}

// handleTwice is handle, with a rollback in the middle. It panics if that shows.
func (w *worker[S, P]) handleTwice(e *event[P]) {
	p, lp := w.sim.lps[e.to], w.lp
	record := func() (copied evidence[S, P]) {
		data, err := snapshot.Marshal(&evidence[S, P]{p, e.payload, lp.sends, lp.outputs}, w.sim.model.Types...)
		if err == nil {
			err = snapshot.Unmarshal(data, &copied, w.sim.model.Types...)
		}
		if err != nil {
			panic(err)
		}
		return copied
	}
	var undo []func()
	lp.begin(&e.stamp, &p.counters)
	saved, before := *p, record()
	lp.undo = &undo
	w.handle(e)
	after := record()
	unwind(undo, 0)
	*p, lp.undo = saved, nil
	lp.begin(&e.stamp, &p.counters)
	if place := firstDifference(before, record()); place != "" {
		panic(fmt.Errorf("a rollback does not restore %s; change it through Set, Keep, Put, Delete or Undo", place))
	}
	w.handle(e)
	if place := firstDifference(after, record()); place != "" {
		panic(fmt.Errorf("the event gives another %s the second time, so its handler depends on something outside its state", place))
	}
}

func notRestored(second *Fault) error {
	return fmt.Errorf("after a rollback, an event that had gone well fails, which Options.Verify can explain: %w", second)
}

// firstDifference names a place with its two values, or returns "".
func firstDifference(a, b any) string {
	var found difference
	containerType := reflect.TypeFor[container]()
	cmp.Equal(a, b, cmp.Reporter(&found), cmpopts.EquateEmpty(),
		cmp.Exporter(func(reflect.Type) bool { return true }),
		cmp.Comparer(func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }),
		cmp.Comparer(func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) }),
		cmp.FilterPath(
			func(p cmp.Path) bool {
				t := p.Last().Type()
				return t != nil && t.PkgPath() == containerType.PkgPath() && reflect.PointerTo(t).Implements(containerType)
			},
			cmp.Transformer("items", func(v any) any {
				addressable := reflect.New(reflect.TypeOf(v))
				addressable.Elem().Set(reflect.ValueOf(v))
				return addressable.Interface().(container).contents()
			}),
		),
	)
	return found.text
}

// difference is a [cmp.Reporter].
type difference struct {
	path cmp.Path
	text string
}

func (d *difference) PushStep(step cmp.PathStep) { d.path = append(d.path, step) }

func (d *difference) PopStep() { d.path = d.path[:len(d.path)-1] }

func (d *difference) Report(r cmp.Result) {
	if r.Equal() || d.text != "" {
		return
	}
	var place strings.Builder
	for _, step := range d.path {
		switch step.(type) {
		case cmp.StructField, cmp.SliceIndex, cmp.MapIndex:
			place.WriteString(step.String())
		}
	}
	show := func(v reflect.Value) string {
		if !v.IsValid() {
			return "absent"
		}
		return fmt.Sprintf("%.60s", fmt.Sprint(v))
	}
	was, is := d.path.Last().Values()
	d.text = fmt.Sprintf("%s (%s, then %s)", strings.TrimPrefix(strings.TrimPrefix(place.String(), ".lp"), "."), show(was), show(is))
}
