package tla

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
)

// maxNames bounds the members, nodes or flows of an export. TLC could not search more, and its
// parser recurses over them.
const maxNames = 1000

// maxTime bounds the times in an export. TLC's integers have 32 bits, and the rules add up a few
// times. Should a sum overflow all the same, TLC itself reports it.
const maxTime = math.MaxInt32 / 16

var errTooLarge = errors.New(
	"its times are too large for TLC's 32-bit integers, even when divided by their common factor")

// module is a TLA+ module that is copied into an export as it stands.
type module struct {
	name string
	text string
}

// invariant is a property of takt's, with the operator that states it in a module.
type invariant struct {
	property string
	operator string
	// advisory invariants are left for the user to switch on, since TLC stops at the first
	// violation.
	advisory bool
}

// constant is a constant of a module, with its value as a TLA+ expression.
type constant struct {
	name  string
	value string
}

// instance is a protocol's module, with values for its constants. The module must define Spec and
// Progress.
type instance struct {
	// modules starts with the one that MC extends. The rest are those that it needs.
	modules    []module
	constants  []constant
	invariants []invariant

	timebase spec.Timebase
	// unit is how many ticks the model counts as 1.
	unit spec.Ticks
	// mayOverflow is true unless the clocks are known to stay within TLC's integers.
	mayOverflow bool
}

// newInstance returns an instance without modules or constants, for a set-up that has these times.
// Its clocks are never further apart than spread, which is a float since it may exceed any Ticks.
func newInstance(invariants []invariant, base spec.Timebase, times []spec.Ticks, spread float64) (*instance, error) {
	unit, err := chooseUnit(times, spread)
	if err != nil {
		return nil, err
	}
	mayOverflow := spread/float64(unit) > math.MaxInt32
	return &instance{invariants: invariants, timebase: base, unit: unit, mayOverflow: mayOverflow}, nil
}

// chooseUnit keeps the scenario's own numbers if they are small enough for TLC, and otherwise
// divides them by their greatest common divisor.
func chooseUnit(times []spec.Ticks, spread float64) (spec.Ticks, error) {
	var divisor, largest spec.Ticks
	for _, t := range times {
		divisor = divisor.GCD(t)
		largest = max(largest, t)
	}

	if largest <= maxTime && spread <= math.MaxInt32 {
		return 1, nil
	}
	if largest/divisor <= maxTime {
		return divisor, nil
	}
	return 0, errTooLarge
}

// time returns one of the set-up's times as a TLA+ number.
func (in *instance) time(t spec.Ticks) string {
	return strconv.FormatInt(int64(t/in.unit), 10)
}

// define gives a value to one of the module's constants.
func (in *instance) define(name, value string) {
	in.constants = append(in.constants, constant{name: name, value: value})
}

// files returns the export.
func (in *instance) files() map[string]string {
	files := map[string]string{
		"MC.tla": in.topModule(),
		"MC.cfg": in.config(),
	}
	for _, m := range in.modules {
		files[m.name+".tla"] = m.text
	}
	return files
}

// topModule returns MC.tla. A configuration cannot hold expressions such as functions, so this
// module defines an operator for the value of each constant.
func (in *instance) topModule() string {
	var text strings.Builder
	text.WriteString("---- MODULE MC ----\n")
	text.WriteString("\\* A scenario, exported by takt. Run it with: java -cp tla2tools.jar tlc2.TLC MC\n")
	if in.timebase.Tick != nil || in.unit != 1 {
		fmt.Fprintf(&text, "\\* A time of 1 here is %s in the scenario.\n", in.timebase.Format(in.unit))
	}
	if in.mayOverflow {
		text.WriteString("\\* If the clocks drift far apart, TLC stops with an overflow. That is no violation.\n")
	}
	fmt.Fprintf(&text, "EXTENDS %s, TLC\n\n", in.modules[0].name)

	for _, c := range in.constants {
		fmt.Fprintf(&text, "MC%s == %s\n", c.name, c.value)
	}
	text.WriteString("====\n")
	return text.String()
}

// config returns MC.cfg, which binds each constant to its operator in MC.tla, and says what to
// check.
func (in *instance) config() string {
	var text strings.Builder
	text.WriteString("SPECIFICATION Spec\n\nCONSTANTS\n")
	for _, c := range in.constants {
		fmt.Fprintf(&text, "    %s <- MC%s\n", c.name, c.name)
	}

	text.WriteString("\n\\* deadlock-free\nCHECK_DEADLOCK TRUE\n")
	text.WriteString("\n\\* progress\nPROPERTY Progress\n")
	for _, inv := range in.invariants {
		if inv.advisory {
			fmt.Fprintf(&text, "\n\\* %s is advisory. To check it, uncomment the next line.\n", inv.property)
			fmt.Fprintf(&text, "\\* INVARIANT %s\n", inv.operator)
		} else {
			fmt.Fprintf(&text, "\n\\* %s\nINVARIANT %s\n", inv.property, inv.operator)
		}
	}
	return text.String()
}
