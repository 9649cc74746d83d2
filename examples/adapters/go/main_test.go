package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/taktsim/takt/fuzz"
)

func TestConformance(t *testing.T) { fuzz.Test(t, "countup", &hub{}) }

// recorder is a test that notes its failure instead of failing.
type recorder struct {
	*testing.T
	failure string
}

func (r *recorder) Fatalf(format string, args ...any) { r.failure = fmt.Sprintf(format, args...) }

func TestTheSuiteFailsOnHakoniwasGuard(t *testing.T) {
	r := &recorder{T: t}
	fuzz.Test(r, "countup", &hub{hakoniwa: true})
	if !strings.Contains(r.failure, `behaves like "guard: current"`) {
		t.Errorf("got %q", r.failure)
	}
}
