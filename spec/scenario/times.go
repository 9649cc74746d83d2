package scenario

import (
	"cmp"
	"math/big"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/units"
	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// maxTickBits bounds the denominator of a tick, and with it the cost of the arithmetic.
const maxTickBits = 192

// timeTable gathers the times of a file.
//
// A set-up counts in whole ticks, so that its arithmetic is exact. But a file may mix quantities
// such as 60Hz and 1.5ms, and the tick that divides them all is known only once the last has been
// read. So a reader works in two passes. It first reads each time into this table, and keeps the
// [*writtenTime]. After [timeTable.resolve] it asks each of those for its ticks.
//
// The zero value is an empty table.
type timeTable struct {
	// written has each distinct text once, in the order of reading.
	written []*writtenTime
	byText  map[string]*writtenTime
	// firstNonZero decides whether the file counts in bare ticks or in units. A zero fits both.
	firstNonZero *writtenTime
	// heldIn, unless it is empty, is the unit in which the real simulators hold time. It is then the
	// tick: bare numbers count it, and every time is rounded to the nearest whole one.
	heldIn string
}

// writtenTime is a time as the file has it, at the first place where it does.
type writtenTime struct {
	units.Quantity
	node yamldoc.Node
	key  string
	text string
	// resolved and isRounded are set by [timeTable.resolve].
	resolved  spec.Ticks
	isRounded bool
}

// ticks returns the value of a time after [timeTable.resolve]. A nil time is one that the file
// left out, and is 0.
func (w *writtenTime) ticks() spec.Ticks {
	if w == nil {
		return 0
	}
	return w.resolved
}

// readPositive reads a time that is greater than zero. It returns nil if n is absent.
func (t *timeTable) readPositive(n yamldoc.Node, key string) (*writtenTime, error) {
	if n.IsAbsent() {
		return nil, nil
	}
	w, err := t.read(n, key)
	if err != nil {
		return nil, err
	}
	if w.Value.Sign() <= 0 {
		return nil, n.Errorf("%s must be greater than zero, not %s", key, w.text)
	}
	return w, nil
}

// readNonNegative reads a time that may be zero. It returns nil if n is absent.
func (t *timeTable) readNonNegative(n yamldoc.Node, key string) (*writtenTime, error) {
	if n.IsAbsent() {
		return nil, nil
	}
	w, err := t.read(n, key)
	if err != nil {
		return nil, err
	}
	if w.Value.Sign() < 0 {
		return nil, n.Errorf("%s cannot be negative, as %s is", key, w.text)
	}
	return w, nil
}

func (t *timeTable) read(n yamldoc.Node, key string) (*writtenTime, error) {
	text, err := n.Text(key)
	if err != nil {
		return nil, err
	}
	if w, seen := t.byText[text]; seen {
		return w, nil
	}

	quantity, err := units.Parse(text)
	if err != nil {
		return nil, n.Errorf("%s %.40q %v", key, text, err)
	}
	first := t.firstNonZero
	if first != nil && quantity.Value.Sign() > 0 && quantity.Bare != first.Bare {
		return nil, n.Errorf("%s %s and %s %s on line %d mix bare ticks with units; give every time a unit, or none",
			key, text, first.key, first.text, first.node.Line())
	}

	w := &writtenTime{Quantity: quantity, node: n, key: key, text: text}
	t.add(w)
	return w, nil
}

func (t *timeTable) add(w *writtenTime) {
	if t.byText == nil {
		t.byText = map[string]*writtenTime{}
	}
	t.byText[w.text] = w
	t.written = append(t.written, w)
	if t.firstNonZero == nil && w.Value.Sign() != 0 {
		t.firstNonZero = w
	}
}

// resolve derives the tick, and gives each time its value in ticks.
func (t *timeTable) resolve() (spec.Timebase, error) {
	base, err := t.timebase()
	if err != nil {
		return spec.Timebase{}, err
	}

	value := new(big.Rat)
	for _, w := range t.written {
		value.Set(w.Value)
		if base.Tick != nil && (!w.Bare || t.heldIn == "") {
			value.Quo(value, base.Tick)
		}
		// A derived tick divides every time, so only one that is given can leave a fraction.
		w.isRounded = !value.IsInt()
		ticks := nearestWhole(value)
		if !ticks.IsInt64() || spec.Ticks(ticks.Int64()) > wellformed.MaxDuration {
			return spec.Timebase{}, t.tooLarge(w, base)
		}
		if w.isRounded && ticks.Sign() == 0 {
			return spec.Timebase{}, w.node.Errorf("%s %s rounds to 0, since time is held in whole %s",
				w.key, w.text, t.heldIn)
		}
		w.resolved = spec.Ticks(ticks.Int64())
	}
	return base, nil
}

// nearestWhole rounds a number that is not negative. A half goes up.
func nearestWhole(x *big.Rat) *big.Int {
	if x.IsInt() {
		return x.Num()
	}
	shifted := new(big.Rat).Add(x, big.NewRat(1, 2))
	return new(big.Int).Quo(shifted.Num(), shifted.Denom())
}

func (t *timeTable) tooLarge(w *writtenTime, base spec.Timebase) error {
	if base.Tick == nil {
		return w.node.Errorf("%s %s is too large: the limit is 2^60 ticks", w.key, w.text)
	}
	return w.node.Errorf(
		"%s %s is too large: the file's times need a common tick of %s, and the limit is 2^60 ticks%s",
		w.key, w.text, base.Format(1), t.coarserTickHint())
}

// timebase finds the largest tick that divides every time and the finest unit in use. The unit is
// included so that a file of whole microseconds counts in microseconds. The unit of bare numbers is 1.
func (t *timeTable) timebase() (spec.Timebase, error) {
	if t.heldIn != "" {
		return t.heldTimebase(), nil
	}
	if t.firstNonZero == nil {
		return spec.Timebase{}, nil
	}

	base := spec.Timebase{Tick: new(big.Rat)}
	if t.firstNonZero.Bare {
		base.Tick.SetInt64(1)
	}
	for _, w := range t.written {
		if w.hasFinerUnitThan(base.Unit) {
			base.Unit = w.Unit
			units.Refine(base.Tick, units.Seconds(w.Unit))
		}
		units.Refine(base.Tick, w.Value)
		if base.Tick.Denom().BitLen() > maxTickBits {
			return spec.Timebase{}, w.node.Errorf(
				"%s %s and the times before it need a common tick too small to count in; round some of them%s",
				w.key, w.text, t.coarserTickHint())
		}
	}

	if t.firstNonZero.Bare && base.Tick.IsInt() {
		return spec.Timebase{}, nil
	}
	if !t.firstNonZero.Bare && base.Unit == "" {
		base.Unit = "s" // The file has only rates.
	}
	return base, nil
}

// heldTimebase counts in the unit in which times are held. It shows times in that unit too, unless the
// file writes all of them in longer ones.
func (t *timeTable) heldTimebase() spec.Timebase {
	held := spec.Timebase{Tick: new(big.Rat).Set(units.Seconds(t.heldIn)), Unit: t.heldIn}
	finest := ""
	for _, w := range t.written {
		if w.Unit == "" || w.hasFinerUnitThan(t.heldIn) {
			return held
		}
		if w.hasFinerUnitThan(finest) {
			finest = w.Unit
		}
	}
	return spec.Timebase{Tick: held.Tick, Unit: cmp.Or(finest, t.heldIn)}
}

// hasFinerUnitThan reports whether w is written in a unit that is shorter than the given one, if
// one is given. A rate has no unit, and that of a zero does not count.
func (w *writtenTime) hasFinerUnitThan(unit string) bool {
	if w.Unit == "" || w.Value.Sign() == 0 {
		return false
	}
	return unit == "" || units.Seconds(w.Unit).Cmp(units.Seconds(unit)) < 0
}
