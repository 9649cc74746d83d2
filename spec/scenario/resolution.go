package scenario

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/units"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// resolution is the unit in which the real simulators hold time. Each time that they hold is rounded
// to the nearest whole one. If the resolution has a unit, bare numbers count it.
//
// The tick is derived from the rounded times, as if the file had those. So a set-up need not
// remember its resolution, and is read back the same when it is written without one.
type resolution struct {
	units.Quantity
	// name is what messages call it, in the plural.
	name string
	// exactKeys are those of the times that no simulator holds, such as bounds and wall times.
	exactKeys []string
	// isTick makes it the tick, whatever the file's times are. There are then no exactKeys.
	isTick bool
}

// readResolution reads a unit, such as "us", or a time, such as "100ns". It must be called before
// any time is read, and does nothing if n is absent.
func (t *timeTable) readResolution(n yamldoc.Node, exactKeys ...string) error {
	if n.IsAbsent() {
		return nil
	}
	text, err := n.Text("resolution")
	if err != nil {
		return err
	}

	text = strings.TrimSpace(text)
	length := text
	if first, _ := utf8.DecodeRuneInString(text); unicode.IsLetter(first) {
		length = "1 " + text
	}
	quantity, err := units.Parse(length)
	if err != nil {
		return n.Errorf("resolution %.40q %v", text, err)
	}
	if quantity.Value.Sign() <= 0 {
		return n.Errorf("resolution must be greater than zero, not %s", text)
	}

	if !quantity.Bare {
		quantity.Unit = cmp.Or(quantity.Unit, "s") // A rate has none.
	}
	name := "multiples of " + text
	if !quantity.Bare && quantity.Value.Cmp(units.Seconds(quantity.Unit)) == 0 {
		name = quantity.Unit
	}
	t.heldIn = &resolution{Quantity: quantity, name: name, exactKeys: exactKeys}
	return nil
}

// holds reports whether the time under a key is rounded. A nil resolution rounds none.
func (r *resolution) holds(key string) bool {
	return r != nil && !slices.Contains(r.exactKeys, key)
}

// apply gives a time the value that the simulators have for it.
func (r *resolution) apply(w *writtenTime) error {
	if w.Value.Sign() == 0 {
		return nil
	}
	if r.Bare && !w.Bare {
		return w.node.Errorf("%s %s has a unit, so the resolution needs one too", w.key, w.text)
	}
	if w.Bare && !r.Bare {
		w.Value.Mul(w.Value, r.Value)
		w.Bare = false
	}
	if !r.holds(w.key) {
		return nil
	}

	count := new(big.Rat).Quo(w.Value, r.Value)
	whole := nearestWhole(count)
	if whole.Sign() == 0 {
		return w.node.Errorf("%s %s rounds to 0, since time is held in whole %s", w.key, w.text, r.name)
	}
	w.isRounded = !count.IsInt()
	w.Value.Mul(new(big.Rat).SetInt(whole), r.Value)
	return nil
}

// nearestWhole rounds a number that is not negative. A half goes up.
func nearestWhole(x *big.Rat) *big.Int {
	if x.IsInt() {
		return x.Num()
	}
	shifted := new(big.Rat).Add(x, big.NewRat(1, 2))
	return new(big.Int).Quo(shifted.Num(), shifted.Denom())
}

// roundingNotes names the times that the resolution changed. One unit more or less can decide whether
// a run hangs, and a program that divides integers gets the one less. The notes start with who
// holds time so, as in "the simulators hold".
func (t *timeTable) roundingNotes(base spec.Timebase, whoHolds string) []string {
	const mostNotes = 5
	var notes []string
	for _, w := range t.written {
		if !w.isRounded {
			continue
		}
		if len(notes) == mostNotes {
			return append(notes, "more times are rounded likewise")
		}
		notes = append(notes, fmt.Sprintf("%s whole %s, so %s %s on line %d counts as %s; "+
			"if your code has another value, write that",
			whoHolds, t.heldIn.name, w.key, w.text, w.node.Line(), base.Format(w.ticks())))
	}
	return notes
}

// resolutionNotes are the rounding notes of a file that has the key "resolution".
func (t *timeTable) resolutionNotes(base spec.Timebase) []string {
	return t.roundingNotes(base, "the simulators hold")
}
