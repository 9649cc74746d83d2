// Package tla holds the protocols in TLA+, and exports a set-up as a model that
// TLC runs as it stands. The modules are written apart from the Go models, so that
// each can check the other: both have the same reachable states.
//
// An export is a map from file names to contents. It has MC.tla, MC.cfg and the
// modules that they need.
package tla

import (
	"embed"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/taktsim/takt/spec"
)

//go:embed *.tla
var modules embed.FS

// mostNames bounds the members, nodes or flows of an export. TLC could not search
// more, and its parser recurses over them.
const mostNames = 1000

// claim is a property of takt's, with the operator that states it.
type claim struct {
	name, operator string
	advisory       bool
}

// instance is a module with values for its constants.
type instance struct {
	// modules starts with the one that MC extends.
	modules   []string
	constants [][2]string
	claims    []claim
	timebase  spec.Timebase
	// unit is how many ticks the model counts as 1.
	unit spec.Ticks
}

// chooseUnit keeps the scenario's own numbers if TLC's 32-bit integers allow, and
// otherwise divides them by their greatest common divisor.
func (in *instance) chooseUnit(times []spec.Ticks) error {
	var common, largest spec.Ticks
	for _, t := range times {
		common, largest = common.GCD(t), max(largest, t)
	}
	// The rules add up a few times. TLC itself reports any sum that overflows.
	const room = math.MaxInt32 / 16
	if in.unit = 1; largest > room {
		in.unit = common
	}
	if largest/in.unit > room {
		return errors.New("its times are too large for TLC's 32-bit integers, even when divided by their common factor")
	}
	return nil
}

func (in *instance) time(t spec.Ticks) string { return fmt.Sprint(int64(t / in.unit)) }

func (in *instance) define(constant, value string) {
	in.constants = append(in.constants, [2]string{constant, value})
}

func (in *instance) files() (map[string]string, error) {
	var module, config strings.Builder
	fmt.Fprintf(&module, "---- MODULE MC ----\n\\* A scenario, exported by takt. Run it with: java -cp tla2tools.jar tlc2.TLC MC\n")
	if in.timebase.Tick != nil || in.unit != 1 {
		fmt.Fprintf(&module, "\\* A time of 1 here is %s in the scenario.\n", in.timebase.Format(in.unit))
	}
	fmt.Fprintf(&module, "EXTENDS %s, TLC\n\n", in.modules[0])
	config.WriteString("SPECIFICATION Spec\n\nCONSTANTS\n")
	for _, c := range in.constants {
		fmt.Fprintf(&module, "MC%s == %s\n", c[0], c[1])
		fmt.Fprintf(&config, "    %s <- MC%[1]s\n", c[0])
	}
	module.WriteString("====\n")
	config.WriteString("\n\\* deadlock-free\nCHECK_DEADLOCK TRUE\n\n\\* progress\nPROPERTY Progress\n")
	for _, c := range in.claims {
		if c.advisory {
			fmt.Fprintf(&config, "\n\\* %s is advisory. To check it, uncomment the next line.\n\\* INVARIANT %s\n", c.name, c.operator)
		} else {
			fmt.Fprintf(&config, "\n\\* %s\nINVARIANT %s\n", c.name, c.operator)
		}
	}
	files := map[string]string{"MC.tla": module.String(), "MC.cfg": config.String()}
	for _, name := range in.modules {
		text, err := modules.ReadFile(name + ".tla")
		if err != nil {
			return nil, err
		}
		files[name+".tla"] = string(text)
	}
	return files, nil
}

// quote makes a TLA+ string of any name. Whatever is not plainly harmless is
// written %XX, as in a URL, so different names stay different.
func quote(name string) string {
	text := []byte{'"'}
	for i, b := range []byte(name) {
		alphanumeric := 'a' <= b|0x20 && b|0x20 <= 'z' || '0' <= b && b <= '9'
		if alphanumeric || strings.IndexByte(" _.,>#", b) >= 0 || (b == '-' && (i == 0 || name[i-1] != '-')) {
			text = append(text, b)
		} else {
			text = fmt.Appendf(text, "%%%02X", b)
		}
	}
	return string(append(text, '"'))
}

func mapped[T any](items []T, text func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return texts
}

func set[T any](items []T, element func(T) string) string {
	return "{" + strings.Join(mapped(items, element), ", ") + "}"
}

func function[T any](items []T, key, value func(T) string) string {
	return strings.Join(mapped(items, func(item T) string { return "(" + key(item) + " :> " + value(item) + ")" }), "\n    @@ ")
}
