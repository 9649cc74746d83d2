package countup

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec/setups"
)

const defaultSearchTimeout = 10 * time.Second

// FirstMalformed implements [suite.HistoryJudge].
func (s Concurrent) FirstMalformed(setup setups.Setup, calls []wire.Call) int {
	j := s.newJudge(setup)
	for i := 1; i < len(calls); i++ {
		if !j.couldBeRecorded(calls[i]) {
			return i
		}
	}
	return -1
}

func (j *judge) couldBeRecorded(c wire.Call) bool {
	member, known := j.indexOf[c.Request.Name]
	if !known || !isClient(c.Client) || c.Start >= c.End {
		return false
	}

	switch c.Request.Op {
	case "tick", "time", "await":
		return true
	case "join", "leave":
		return !j.setup.Members[member].IsCore()
	}
	return false
}

// JudgeHistory implements [suite.HistoryJudge]. It decides whether the calls are linearizable. If
// they are not, the outcome leaves out those that make no difference.
func (s Concurrent) JudgeHistory(setup setups.Setup, calls []wire.Call) suite.Outcome {
	l := linearizer{
		model:   s.newJudge(setup).porcupineModel(),
		timeout: cmp.Or(s.Timeout, defaultSearchTimeout),
	}
	result, _ := l.search(calls)

	out := suite.Outcome{
		Calls:     calls,
		Coverage:  suite.Coverage{},
		Undecided: result == porcupine.Unknown,
		Varies:    true,
	}
	if result != porcupine.Illegal {
		return out
	}

	essential := l.dropIdleCalls(calls)
	out.Calls = essential
	out.Deviation = &suite.Deviation{
		Expected: "calls that take effect one at a time, in some order",
		Actual:   "no order of these calls fits the model",
		Rule:     "linearizability",
		Why:      "a call saw a state that never was, or a wait was not woken",
		Page:     func() ([]byte, error) { return l.page(essential) },
	}
	return out
}

// linearizer searches for an order of overlapping calls that the model allows. The calls that its
// methods take start with init.
type linearizer struct {
	model   porcupine.Model
	timeout time.Duration
}

func (l linearizer) search(calls []wire.Call) (porcupine.CheckResult, porcupine.LinearizationInfo) {
	history := make([]porcupine.Operation, len(calls)-1)
	for i, c := range calls[1:] {
		history[i] = porcupine.Operation{
			ClientId: c.Client - 1,
			Input:    c.Request,
			Output:   c.Reply,
			Call:     c.Start,
			Return:   c.End,
		}
	}
	return porcupine.CheckOperationsVerbose(l.model, history, l.timeout)
}

// dropIdleCalls shortens an illegal history, and keeps it illegal. Only calls that changed nothing
// may go. Without a call that did change a clock, even a legal history would look illegal, and the
// trace would no longer show the fault.
func (l linearizer) dropIdleCalls(calls []wire.Call) []wire.Call {
	for i := len(calls) - 1; i > 0; i-- {
		if !changedNothing(calls[i], calls[1:i]) {
			continue
		}
		fewer := slices.Concat(calls[:i], calls[i+1:])
		if result, _ := l.search(fewer); result == porcupine.Illegal {
			calls = fewer
		}
	}
	return calls
}

// changedNothing reports that a call only read, or left its member at a time that it had before.
func changedNothing(c wire.Call, earlier []wire.Call) bool {
	switch c.Request.Op {
	case "time":
		return true
	case "await":
		return !c.Reply.OK
	case "tick":
		sawSameTime := func(other wire.Call) bool {
			return other.Request.Name == c.Request.Name && other.End < c.Start && other.Reply.Time == c.Reply.Time
		}
		return c.Reply.Error == "" && (c.Reply.Time == 0 || slices.ContainsFunc(earlier, sawSameTime))
	}
	return false
}

// page draws a history in HTML, with the longest orders that the search found.
func (l linearizer) page(calls []wire.Call) ([]byte, error) {
	_, info := l.search(calls)
	var page bytes.Buffer
	err := porcupine.Visualize(l.model, info, &page)
	return page.Bytes(), err
}

// porcupineModel returns the model in the form that porcupine takes. A state is a [model.Clocks], an
// input a [wire.Request], and an output a [wire.Reply].
func (j *judge) porcupineModel() porcupine.Model {
	return porcupine.Model{
		Init: func() any { return j.model.Init() },
		Step: func(state, input, output any) (bool, any) {
			// The search comes back to a state, so it must not be changed.
			clocks := slices.Clone(state.(model.Clocks))
			want := j.apply(clocks, input.(wire.Request))
			got := output.(wire.Reply)
			return got.Error == "" && got.OK == want.OK && got.Time == want.Time, clocks
		},
		Equal: func(a, b any) bool { return slices.Equal(a.(model.Clocks), b.(model.Clocks)) },
		DescribeOperation: func(input, output any) string {
			call := wire.Call{Request: input.(wire.Request), Reply: output.(wire.Reply)}
			return html.EscapeString(describe(call).String())
		},
		DescribeState: func(state any) string { return fmt.Sprint(state) },
	}
}
