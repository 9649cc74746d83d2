package fuzz_test

import (
	"bytes"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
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
	"github.com/taktsim/takt/test/must"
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

// pacedAtRandom returns a generated tree whose members take from a tenth of their step to ten times it
// for a countup, or nil if its run would take long.
func pacedAtRandom(seed uint64) *setups.Countup {
	rng := rand.New(rand.NewPCG(8, seed))
	c := countup.Sequential{Options: true}.Setup(rng, nil).(*setups.Countup)
	for i := range c.Members {
		m := &c.Members[i]
		if len(c.Members) > 8 || m.Step > 1000 || m.Step > 10*c.Members[0].Step || c.Members[0].Step > 10*m.Step {
			return nil
		}
		m.Interval = max(1, m.Step*spec.Ticks(1+rng.IntN(100))/10)
		m.Jitter = []float64{0, 0.2, 0.99}[rng.IntN(3)]
	}

	c.CPUs = []float64{0, 0.1, 1, 2.5}[rng.IntN(4)]
	c.Time = []spec.Timebase{{}, {Tick: big.NewRat(1, 1), Unit: "s"}, {Tick: big.NewRat(1, 1000), Unit: "ms"}}[seed%3]
	if c.Guard == setups.Current {
		c.Implementation = setups.Hakoniwa
		c.Time = spec.Timebase{Tick: big.NewRat(1, 1e6), Unit: "us"}
	}
	return c
}

func TestARunAtItsDeclaredPaceNeverStalls(t *testing.T) {
	tally := seeded.Tally{}
	for seed := range uint64(600) {
		setup := pacedAtRandom(seed)
		if setup == nil {
			continue
		}
		var log strings.Builder
		until := 20 * setup.Members[0].Step
		options := run.Options{Until: &until, Every: time.Hour, Workers: 1, Seed: &seed, Log: &log}
		if must.Get(runOf("countup", setup).Run(t.Context(), options)).Word != "done" {
			continue
		}

		// Without the pace in the set-up, the same log may well be one of a stall.
		unpaced := *setup
		unpaced.CPUs = 0
		unpaced.Members = slices.Clone(setup.Members)
		for i := range unpaced.Members {
			unpaced.Members[i].Interval = 0
		}

		for _, limit := range []time.Duration{0, time.Microsecond} {
			whole := func() []audit.Log { return []audit.Log{{Name: "all", Reader: strings.NewReader(log.String())}} }
			for _, logs := range [][]audit.Log{whole(), logsByActor(log.String())} {
				r := must.Get(audit.Run(t.Context(), setup, logs, audit.Options{Stall: limit}))
				endsInDeadlock := r.Offence != nil && r.Offence.Deadlock
				seesPause := strings.Contains(strings.Join(r.Notes, " "), "pause")
				if seesPause || (r.Verdict != spec.Holds && !endsInDeadlock) {
					t.Errorf("seed %d, %d logs, limit %v: %+v %s\n%s",
						seed, len(logs), limit, r.Offence, r.Incomplete, setup.YAML())
				}
			}
			if must.Get(audit.Run(t.Context(), &unpaced, whole(), audit.Options{Stall: limit})).Stall != nil {
				tally.Add("stalls at another pace")
			}
		}
	}
	tally.Require(t, "stalls at another pace")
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
