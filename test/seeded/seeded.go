// Package seeded runs rapid properties from a fixed seed, so that a test gives
// the same result every time. The flags -rapid.seed and -rapid.checks override it.
package seeded

import (
	"flag"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"
)

// givenFlags is read before any is set here.
var givenFlags = sync.OnceValue(func() map[string]bool {
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	return given
})

// Check tries property on this many cases, of which rapid runs a fifth under -short.
// The settings of rapid are process-wide, so the test must not be parallel.
func Check(t *testing.T, cases int, property func(*rapid.T)) {
	t.Helper()
	defaults := map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(cases), "rapid.nofailfile": "true"}
	for name, value := range defaults {
		if givenFlags()[name] {
			continue
		}
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// Tally counts the outcomes of generated cases, to expose a generator that
// never reaches one side of a comparison.
type Tally map[string]int

// Add counts the outcome that these words make, joined by spaces.
func (tally Tally) Add(words ...any) { tally[strings.TrimSpace(fmt.Sprintln(words...))]++ }

// Require fails a full run unless each outcome came up a few times.
func (tally Tally) Require(t *testing.T, outcomes ...string) {
	t.Helper()
	for _, outcome := range outcomes {
		if tally[outcome] < 3 && !testing.Short() && !givenFlags()["rapid.checks"] {
			t.Errorf("%q came up only %d times", outcome, tally[outcome])
		}
	}
}
