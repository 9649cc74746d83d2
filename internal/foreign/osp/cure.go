package osp

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// cure says how to give a simulator a step.
func (k keys) cure(simulator string, step time.Duration) string {
	return fmt.Sprintf(k.setStep, simulator, toType(step))
}

// Cure implements [foreign.Tool]. It knows only fresh, since nothing else can go wrong under this algorithm.
//
// A value is at most its period less the sink's step old. So a source whose step is k of the sink's gives
// an age of k - 1 of them, and a sink whose step is a multiple of the source's reads values of age 0. The
// cure only ever shortens a step, and to a multiple of another, which is one of the base step too.
func (Tool) Cure(setup setups.Setup, p foreign.Problem) string {
	d, isDSAAM := setup.(*setups.DSAAM)
	if !isDSAAM || p.Property != "fresh" {
		return ""
	}
	i := slices.IndexFunc(d.Flows, func(f setups.Flow) bool { return f.Name == p.Of })
	if i < 0 || !isAsImported(d, &d.Flows[i]) {
		return ""
	}
	f := &d.Flows[i]
	slow, fast := f.From, f.To[0]
	if stepOf(d, slow) < stepOf(d, fast) {
		slow, fast = fast, slow
	}
	unit := stepOf(d, fast)
	step := stepOf(d, slow) / unit * unit
	// Both directions between the two get the same cure, or the user would be told two steps for one simulator.
	for _, other := range d.Flows {
		if other.From == slow && slices.Contains(other.To, fast) && other.MaxAge != nil {
			step = min(step, (*other.MaxAge/unit+1)*unit)
		}
	}
	nanoseconds := new(big.Rat).Mul(d.Time.Tick, big.NewRat(int64(step), 1))
	nanoseconds.Mul(nanoseconds, big.NewRat(int64(time.Second), 1))
	if !nanoseconds.IsInt() || !nanoseconds.Num().IsInt64() {
		return ""
	}

	cure := structureKeys.cure(d.Nodes[slow], time.Duration(nanoseconds.Num().Int64()))
	cure += " (in SSP, as its " + ssdKeys.step + ")"
	if strings.HasSuffix(f.Name, guessMark) {
		cure += ", if data goes this way at all: the FMUs' descriptions would tell"
	}
	return cure
}

// isAsImported reports whether a flow still follows libcosim's rule. The scenario may have been edited.
func isAsImported(d *setups.DSAAM, f *setups.Flow) bool {
	if len(f.To) != 1 || len(f.Periods) != 1 || f.Start != 0 || d.Time.Tick == nil {
		return false
	}
	source, sink := stepOf(d, f.From), stepOf(d, f.To[0])
	if source == 0 || sink == 0 {
		return false
	}
	return f.Periods[0]%sink == 0 && f.Periods[0]/sink == source/source.GCD(sink)
}

// stepOf returns a node's step, or 0 if it does not read as libcosim's simulators do.
func stepOf(d *setups.DSAAM, node int) spec.Ticks {
	for _, r := range d.Readers {
		if r.Node == node && r.Start == 0 && !r.Earlier {
			return r.Step
		}
	}
	return 0
}
