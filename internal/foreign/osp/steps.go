package osp

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
)

const (
	// defaultBase is the base step of an OspSystemStructure.xml that has none.
	defaultBase = 100 * time.Millisecond
	// longest is the longest step or period, of about 31 years. A scenario can hold it in nanoseconds.
	longest = time.Duration(1e18)
	// mostBaseSteps is the most that libcosim can count in a step or a period, which it does in an int.
	mostBaseSteps = math.MaxInt32
)

// setting is a time as the user gave it.
type setting struct {
	place
	text    string
	seconds float64
}

var decimal = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

func parseSetting(key, text string, at place) (*setting, error) {
	text = strings.TrimSpace(text)
	seconds, err := strconv.ParseFloat(text, 64)
	if err != nil || !decimal.MatchString(text) {
		return nil, at.errorf("%s is %.60q, and must be a number of seconds such as 0.01", key, text)
	}
	return &setting{place: at, text: fmt.Sprintf("%.60s", text), seconds: seconds}, nil
}

// optionalSetting returns nil if an element lacks the attribute.
func optionalSetting(e *element, name string) (*setting, error) {
	for _, attribute := range e.attributes {
		if attribute.Name.Local == name {
			return parseSetting(name, attribute.Value, e.place)
		}
	}
	return nil, nil
}

// held returns the time that libcosim makes of some seconds. It multiplies in floating point and then
// drops the fraction, so that 0.0157 is 15,699,999 ns.
func held(seconds float64) time.Duration { return time.Duration(seconds * 1e9) }

// duration returns a step as libcosim holds it.
func (v *setting) duration(key string) (time.Duration, error) {
	if math.Abs(v.seconds) > longest.Seconds() {
		return 0, v.errorf("%s is %s, which is beyond the limit of %.0f seconds", key, v.text, longest.Seconds())
	}
	return held(v.seconds), nil
}

// isExact reports whether the user gave just this time, as nearly as a float can tell.
func (v *setting) isExact(d time.Duration) bool {
	seconds, _ := foreign.Seconds(d).Float64()
	return seconds == v.seconds
}

// toType returns the seconds to write so that libcosim holds just this time.
func toType(d time.Duration) string {
	digits := foreign.Seconds(d).FloatString(9)
	if seconds, _ := strconv.ParseFloat(digits, 64); held(seconds) < d {
		return digits + "5"
	}
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
}

// settleSteps finds the step that each simulator really takes.
func (s *system) settleSteps(given map[string]*big.Rat) error {
	if err := s.takeGiven(given); err != nil || !s.isFixedStep {
		return err
	}
	if err := s.settleBase(); err != nil {
		return err
	}
	var unknown []string
	for _, sim := range s.simulators {
		if s.base == 0 && given[sim.name] == nil {
			unknown = append(unknown, sim.name)
			continue
		}
		if err := s.settleStep(sim); err != nil {
			return err
		}
	}
	if len(unknown) > 0 && s.baseSetting == nil {
		s.unmodelled.add(s.baseAt, "the steps of %s, since there is no osp:FixedStepAlgorithm; "+
			"say --step baseStepSize=TIME, or --step NAME=TIME for each", listed(unknown, "and"))
	}
	return nil
}

// takeGiven puts the steps of the command line in place of those of the files.
func (s *system) takeGiven(given map[string]*big.Rat) error {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		seconds, _ := given[name].Float64()
		text := strconv.FormatFloat(seconds, 'f', -1, 64)
		value := &setting{place: place{file: "--step"}, text: text, seconds: seconds}
		switch {
		case s.named[name] != nil:
			s.named[name].typed = value
		case strings.EqualFold(name, s.keys.base):
			s.baseSetting = value
		default:
			return fmt.Errorf("--step names %.200q, which is neither a simulator of %s nor %s",
				name, s.baseAt.file, s.keys.base)
		}
		if held(seconds) == 0 {
			return fmt.Errorf("--step gives %.200q less than 1 ns, which libcosim cannot hold", name)
		}
	}
	return nil
}

func (s *system) settleBase() error {
	typed := s.baseSetting
	if typed == nil {
		if s.keys == structureKeys {
			s.base = defaultBase
			s.notes.add(s.baseAt, "there is no BaseStepSize, so libcosim takes %s", toType(defaultBase))
		}
		return nil
	}
	base, err := typed.duration(s.keys.base)
	if err != nil {
		return err
	}
	if base <= 0 {
		s.refused.add(typed.place, "%s is %s, and must be at least 1 ns", s.keys.base, typed.text)
		return nil
	}
	s.base = base
	if meant := base + 1; typed.isExact(meant) {
		s.notes.add(typed.place, "%s is %s, but libcosim's floating point makes that %s; cure: write %s",
			s.keys.base, typed.text, foreign.Duration(base), toType(meant))
	} else if !typed.isExact(base) {
		s.notes.add(typed.place, "%s is %s, but libcosim holds whole nanoseconds and takes %s",
			s.keys.base, typed.text, foreign.Duration(base))
	}
	return nil
}

func (s *system) settleStep(sim *simulator) error {
	if sim.typed == nil {
		sim.step = s.base
		return nil
	}
	asked, err := sim.typed.duration(s.keys.step)
	switch {
	case err != nil:
		return err
	case asked < 0:
		s.refused.add(sim.typed.place, "the %s of %s is negative", s.keys.step, sim.name)
	case s.base == 0:
		sim.step = asked
	case asked/s.base > mostBaseSteps:
		s.unmodelled.add(sim.typed.place, "%s, whose step is more base steps than libcosim can count", sim.name)
	default:
		sim.step = max(asked/s.base, 1) * s.base
		s.noteCut(sim, asked)
	}
	return nil
}

// noteCut tells of a simulator that does not take the step that it was given. A step of 0 asks for the base step.
func (s *system) noteCut(sim *simulator, asked time.Duration) {
	typed := sim.typed
	// A base step that is a nanosecond short has a note of its own, and is the whole cause.
	followsBase := s.baseSetting != nil && s.baseSetting.isExact(s.base+1) && typed.isExact(sim.step+sim.step/s.base)
	if typed.seconds == 0 || typed.isExact(sim.step) || asked == sim.step || followsBase {
		return
	}
	meant := asked
	if typed.isExact(asked + 1) {
		meant++
	}
	fact := fmt.Sprintf("%s steps by %s, though its %s is %s",
		sim.name, foreign.Duration(sim.step), s.keys.step, typed.text)
	if meant > 0 && meant%s.base == 0 {
		s.notes.add(typed.place, "%s: libcosim's floating point makes that %s, and cuts it down to a multiple of %s; "+
			"cure: %s", fact, foreign.Duration(asked), s.keys.base, s.keys.cure(sim.name, meant))
		return
	}
	nearest := max((meant+(s.base-1)/2)/s.base, 1) * s.base
	cure := s.keys.cure(sim.name, nearest)
	// A base step that is far finer would slow the run down more than anyone wants.
	if finer := gcd(meant, s.base); meant > 0 && (finer == meant || finer >= s.base/1000) {
		cure = fmt.Sprintf("set %s to %s, or %s", s.keys.base, toType(finer), cure)
		if meant != asked {
			cure = fmt.Sprintf("set %s to %s and %s", s.keys.base, toType(finer), s.keys.cure(sim.name, meant))
		}
	}
	s.notes.add(typed.place, "%s: libcosim takes a whole number of base steps of %s; cure: %s",
		fact, foreign.Duration(s.base), cure)
}

// periodOf returns how often a link is refreshed, or 0 if that is not known.
func (s *system) periodOf(l *link) time.Duration {
	if l.from.step == 0 || l.to.step == 0 {
		return 0
	}
	factor := l.from.step / gcd(l.from.step, l.to.step)
	if factor > longest/l.to.step || (s.base > 0 && factor*l.to.step/s.base > mostBaseSteps) {
		s.unmodelled.add(l.place, "the connection from %s to %s, whose steps meet too rarely to be counted",
			l.from.name, l.to.name)
		return 0
	}
	return factor * l.to.step
}

func gcd(a, b time.Duration) time.Duration { return time.Duration(spec.Ticks(a).GCD(spec.Ticks(b))) }
