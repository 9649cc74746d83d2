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
	byText  map[timeText]*writtenTime
	// firstNonZero decides whether the file counts in bare ticks or in units. A zero fits both.
	firstNonZero *writtenTime
	// heldIn is nil unless the real simulators hold time in whole units.
	heldIn *resolution
}

// timeText identifies a time. The same text has another value where the resolution rounds it.
type timeText struct {
	text   string
	isHeld bool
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
	if w, seen := t.byText[timeText{text, t.heldIn.holds(key)}]; seen {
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
		t.byText = map[timeText]*writtenTime{}
	}
	t.byText[timeText{w.text, t.heldIn.holds(w.key)}] = w
	t.written = append(t.written, w)
	if t.firstNonZero == nil && w.Value.Sign() != 0 {
		t.firstNonZero = w
	}
}

// resolve derives the tick, and gives each time its value in ticks.
func (t *timeTable) resolve() (spec.Timebase, error) {
	if err := t.applyResolution(); err != nil {
		return spec.Timebase{}, err
	}
	base, err := t.timebase()
	if err != nil {
		return spec.Timebase{}, err
	}

	value := new(big.Rat)
	for _, w := range t.written {
		value.Set(w.Value)
		if base.Tick != nil {
			value.Quo(value, base.Tick)
		}
		ticks := value.Num() // The tick divides every time.
		if !ticks.IsInt64() || spec.Ticks(ticks.Int64()) > wellformed.MaxDuration {
			return spec.Timebase{}, t.tooLarge(w, base)
		}
		w.resolved = spec.Ticks(ticks.Int64())
	}
	return base, nil
}

func (t *timeTable) applyResolution() error {
	if t.heldIn == nil {
		return nil
	}
	for _, w := range t.written {
		if err := t.heldIn.apply(w); err != nil {
			return err
		}
	}
	return nil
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
	if t.heldIn != nil && t.heldIn.isTick {
		return t.heldTimebase(), nil
	}
	if t.firstNonZero == nil {
		return spec.Timebase{}, nil
	}

	base := spec.Timebase{Tick: new(big.Rat)}
	if t.firstNonZero.Bare {
		base.Tick.SetInt64(1)
	} else if t.heldIn != nil {
		base.Unit = t.heldIn.Unit
		base.Tick.Set(units.Seconds(base.Unit))
	}
	for _, w := range t.written {
		if w.hasFinerUnitThan(base.Unit) && !t.heldIn.holds(w.key) {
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
	held := spec.Timebase{Tick: new(big.Rat).Set(t.heldIn.Value), Unit: t.heldIn.Unit}
	finest := ""
	for _, w := range t.written {
		if w.Unit == "" || w.hasFinerUnitThan(held.Unit) {
			return held
		}
		if w.hasFinerUnitThan(finest) {
			finest = w.Unit
		}
	}
	return spec.Timebase{Tick: held.Tick, Unit: cmp.Or(finest, held.Unit)}
}

// hasFinerUnitThan reports whether w is written in a unit that is shorter than the given one, if
// one is given. A rate has no unit, and that of a zero does not count.
func (w *writtenTime) hasFinerUnitThan(unit string) bool {
	if w.Unit == "" || w.Value.Sign() == 0 {
		return false
	}
	return unit == "" || units.Seconds(w.Unit).Cmp(units.Seconds(unit)) < 0
}
