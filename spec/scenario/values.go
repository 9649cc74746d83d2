package scenario

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/units"
	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// times gathers a file's times. None has a value in ticks until all are known.
type times struct {
	written []*writtenTime
	byText  map[string]timeID
	// first decides between ticks and units. It is not a zero, which fits both.
	first *writtenTime
}

type timeID int

type writtenTime struct {
	units.Quantity
	node       yamldoc.Node
	what, text string
}

// positive reads a time that is greater than zero.
func (ts *times) positive(n yamldoc.Node, what string) (timeID, error) {
	id, err := ts.read(n, what)
	if err == nil && ts.written[id].Value.Sign() <= 0 {
		err = n.Errorf("%s must be greater than zero, not %s", what, ts.written[id].text)
	}
	return id, err
}

// offset reads a time that may be zero.
func (ts *times) offset(n yamldoc.Node, what string) (timeID, error) {
	id, err := ts.read(n, what)
	if err == nil && ts.written[id].Value.Sign() < 0 {
		err = n.Errorf("%s cannot be negative, as %s is", what, ts.written[id].text)
	}
	return id, err
}

func (ts *times) read(n yamldoc.Node, what string) (timeID, error) {
	text, err := n.Text(what)
	if err != nil {
		return 0, err
	}
	if id, seen := ts.byText[text]; seen {
		return id, nil
	}
	q, err := units.Parse(text)
	if err != nil {
		return 0, n.Errorf("%s %.40q %v", what, text, err)
	}
	if first := ts.first; first != nil && q.Value.Sign() > 0 && first.Bare != q.Bare {
		return 0, n.Errorf("%s %s and %s %s on line %d mix bare ticks with units; give every time a unit, or none",
			what, text, first.what, first.text, first.node.Line())
	}
	if ts.byText == nil {
		ts.byText = map[string]timeID{}
	}
	ts.byText[text] = timeID(len(ts.written))
	ts.written = append(ts.written, &writtenTime{Quantity: q, node: n, what: what, text: text})
	if ts.first == nil && q.Value.Sign() != 0 {
		ts.first = ts.written[len(ts.written)-1]
	}
	return ts.byText[text], nil
}

// resolve derives the tick, and returns the value of each timeID.
func (ts *times) resolve() (spec.Timebase, []spec.Ticks, error) {
	base, err := ts.timebase()
	if err != nil {
		return base, nil, err
	}
	ticks := make([]spec.Ticks, len(ts.written))
	value := new(big.Rat)
	for i, w := range ts.written {
		if value.Set(w.Value); base.Tick != nil {
			value.Quo(value, base.Tick)
		}
		if n := value.Num(); !n.IsInt64() || spec.Ticks(n.Int64()) > wellformed.MaxDuration {
			if base.Tick == nil {
				return base, nil, w.node.Errorf("%s %s is too large: the limit is 2^60 ticks", w.what, w.text)
			}
			return base, nil, w.node.Errorf("%s %s is too large: the file's times need a common tick of %s, and the limit is 2^60 ticks",
				w.what, w.text, base.Format(1))
		}
		ticks[i] = spec.Ticks(value.Num().Int64())
	}
	return base, ticks, nil
}

// timebase finds the largest tick that divides every time and the finest unit
// in use, so that a file of whole microseconds counts in microseconds.
func (ts *times) timebase() (spec.Timebase, error) {
	if ts.first == nil || ts.first.Bare {
		return spec.Timebase{}, nil
	}
	const finestTickBits = 192
	base := spec.Timebase{Tick: new(big.Rat)}
	for _, w := range ts.written {
		if w.Unit != "" && w.Value.Sign() != 0 && (base.Unit == "" || units.Seconds(w.Unit).Cmp(units.Seconds(base.Unit)) < 0) {
			base.Unit = w.Unit
			units.Refine(base.Tick, units.Seconds(w.Unit))
		}
		if units.Refine(base.Tick, w.Value); base.Tick.Denom().BitLen() > finestTickBits {
			return base, w.node.Errorf("%s %s and the times before it need a common tick too small to count in; round some of them", w.what, w.text)
		}
	}
	if base.Unit == "" {
		base.Unit = "s"
	}
	return base, nil
}

// readCount reads a whole number from 1 to limit.
func readCount(n yamldoc.Node, what string, limit int) (int, error) {
	text, err := n.Text(what)
	if err != nil {
		return 0, err
	}
	count, err := strconv.Atoi(strings.TrimSuffix(strings.ReplaceAll(text, "_", ""), ".0"))
	if err != nil || count < 1 || count > limit {
		return 0, n.Errorf("%s must be a whole number from 1 to the limit of %d, not %.40s", what, limit, strconv.Quote(text))
	}
	return count, nil
}

// readFraction reads "0.2" or "20%", which must be below 1.
func readFraction(n yamldoc.Node, what string, otherwise float64) (float64, error) {
	if n.IsAbsent() {
		return otherwise, nil
	}
	text, err := n.Text(what)
	if err != nil {
		return 0, err
	}
	number, percent := strings.CutSuffix(text, "%")
	fraction, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if percent {
		fraction /= 100
	}
	if err != nil || !(fraction >= 0 && fraction < 1) {
		return 0, n.Errorf("%s must be a fraction from 0 to below 1, such as 0.2 or 20%%, not %.40q", what, text)
	}
	return fraction, nil
}

func readName(n yamldoc.Node, what string) (string, error) {
	name, err := n.Text(what)
	if err != nil {
		return "", err
	}
	if err := wellformed.CheckName(name); err != nil {
		return "", n.Errorf("%v", err)
	}
	return name, nil
}

// locate gives a fault the place of the node that it concerns.
func locate(err error, nodeOf func(index int) yamldoc.Node) error {
	if f, ok := errors.AsType[*wellformed.ItemError](err); ok {
		return nodeOf(f.Index).Errorf("%s", f.Cause)
	}
	return err
}

// namesOf returns the names of an enumeration's values, which are given in order.
func namesOf(values ...fmt.Stringer) []string {
	names := make([]string, len(values))
	for i, value := range values {
		names[i] = value.String()
	}
	return names
}
