package fuzz_test

import (
	"bytes"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/fuzz/internal/countup"
	"github.com/taktsim/takt/fuzz/internal/dsaam"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/seeded"
)

var actorOfEvent = regexp.MustCompile(`"(?:node|member)":"[^"]*"`)

func logsByActor(log string) (logs []audit.Log) {
	texts := map[string]*bytes.Buffer{}
	for line := range strings.Lines(log) {
		actor := actorOfEvent.FindString(line)
		if texts[actor] == nil {
			texts[actor] = &bytes.Buffer{}
			logs = append(logs, audit.Log{Name: actor, Reader: texts[actor]})
		}
		texts[actor].WriteString(line)
	}
	return logs
}

func runOf(protocolName string, setup setups.Setup) run.Runnable {
	runner, _ := protocols.Find[protocol.Runner](protocolName)
	plan := runner.DefineRun(new(pflag.FlagSet))
	return plan(setup)
}

// smallRun returns a generated set-up with a time to run it to, or nil if that would take long.
func smallRun(seed uint64) (setups.Setup, run.Runnable, spec.Ticks) {
	rng := rand.New(rand.NewPCG(7, seed))
	if seed%3 > 0 {
		d := dsaam.System{}.Setup(rng, nil).(*setups.DSAAM)
		if len(d.Flows) > 12 {
			return nil, nil, 0
		}
		return d, runOf("dsaam", d), 60 * d.Quantum()
	}
	c := countup.Sequential{Options: true}.Setup(rng, nil).(*setups.Countup)
	until := 10 * c.Members[0].Step
	for _, m := range c.Members {
		if len(c.Members) > 12 || c.Guard == setups.Current || until/m.Step > 1000 {
			return nil, nil, 0
		}
	}
	return c, runOf("countup", c), until
}

func TestTheAuditOfARunsLogAgreesWithTheRun(t *testing.T) {
	tally := seeded.Tally{}
	for seed := range uint64(3000) {
		setup, runnable, until := smallRun(seed)
		if setup == nil {
			continue
		}
		var log strings.Builder
		ran, err := runnable.Run(t.Context(), run.Options{Until: &until, Every: time.Hour, Workers: 1, Log: &log})
		if err != nil {
			t.Fatal(err)
		}
		tally.Add(ran.Word)
		if log.Len() == 0 {
			continue
		}
		whole := []audit.Log{{Name: "all", Reader: strings.NewReader(log.String())}}
		for _, logs := range [][]audit.Log{whole, logsByActor(log.String())} {
			r, err := audit.Run(t.Context(), setup, logs, audit.Options{})
			if err != nil {
				t.Fatal(err)
			}
			_, isCountup := setup.(*setups.Countup)
			agrees := r.Verdict == spec.Holds && ran.Word == "done"
			if r.Offence != nil && r.Offence.Deadlock {
				// A countup that ends at its horizon may have stopped right in a deadlock.
				agrees = ran.Word == "hung" || isCountup
			}
			if !agrees {
				t.Errorf("seed %d %s, %d logs: %s, %+v %s\n%s",
					seed, ran.Word, len(logs), r.Verdict, r.Offence, r.Incomplete, setup.YAML())
			}
		}
	}
	tally.Require(t, "hung", "done")
}
