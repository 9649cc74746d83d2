// Package protocol says what the commands need of a protocol.
//
// Each protocol has one package below this one, with a type that implements [Protocol]. Every other
// interface here is an ability that a protocol may lack: it then does not implement the interface,
// and a command refuses its scenarios or does without. Package protocols has the list of all of them.
//
// A method is only ever given a well-formed set-up of its own protocol.
package protocol

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/internal/sweep"
	"github.com/taktsim/takt/internal/tune"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

// Protocol is what init, check, replay and explore need.
type Protocol interface {
	// Name is the value of the key "protocol" in a scenario file.
	Name() string
	// Starter returns the commented scenario that takt init writes.
	Starter() string
	// Open returns the model of a scenario, with all that is known about it.
	Open(sc *scenario.Scenario) (subject.Subject, error)
}

// OverflowProver is a protocol of which takt check can decide something when the times do not fit into ticks.
type OverflowProver interface {
	Protocol
	// OpenOverflow returns a subject that is good only for Check with the engine "proof".
	OpenOverflow(overflow *scenario.OverflowError) (subject.Subject, error)
}

// Runner is a protocol that takt run can run.
type Runner interface {
	Protocol
	// AboutRun describes its runs.
	AboutRun() RunInfo
	// DefineRun adds the protocol's own flags, if it has any, to an empty set. The planner that it
	// returns is called once they are parsed.
	DefineRun(flags *pflag.FlagSet) Planner
}

// Planner returns the run of a set-up.
type Planner func(setups.Setup) run.Runnable

// RunInfo is what takt run knows of a protocol before it has a scenario.
type RunInfo struct {
	// Help is a sentence or two for the command's help.
	Help string
	// Logs is true if a run can write its events for takt audit.
	Logs bool
}

// Choices is the annotation of a flag that lists its values, for the shell to complete.
const Choices = "choices"

// Tuner is a protocol for which takt tune can find better parameters.
type Tuner interface {
	Protocol
	// TuneHelp says, for the command's help, what is tuned.
	TuneHelp() string
	// Tune leaves the given set-up as it is. The seed decides whatever a trial run draws at random.
	Tune(ctx context.Context, setup setups.Setup, seed uint64) (*tune.Result, error)
}

// SkewTuner is a Tuner that can also meet --skew.
type SkewTuner interface {
	Tuner
	// TuneWithin is Tune, but may change steps so that no two clocks differ by more than skew.
	TuneWithin(ctx context.Context, setup setups.Setup, skew spec.Ticks) (*tune.Result, error)
}

// Sweeper is a protocol that takt sweep can decide and measure.
type Sweeper interface {
	Protocol
	// Sweep is called for the scenario itself, and for each point of the sweep.
	Sweep(setup setups.Setup) (sweep.Subject, error)
}

// Exporter is a protocol whose models takt export can write for other tools.
type Exporter interface {
	Protocol
	// Formats returns the formats that it has.
	Formats() []string
	// Export returns the contents of files by their names, for one of Formats. If this set-up has no
	// such form, the error is [errors.ErrUnsupported].
	Export(format string, setup setups.Setup) (map[string]string, error)
}

// Illustrator is a protocol with a picture of its own. Its models draw their traces with it, and
// fuzz and audit draw what an implementation did.
type Illustrator interface {
	Protocol
	// Assets draw the picture in a browser.
	Assets() page.Assets
	// DrawCalls returns an empty story, and a function that adds a call to it. If partial is true,
	// the calls come from a log that speaks of only some of the actors.
	DrawCalls(setup setups.Setup, partial bool) (story *page.Story, add func(fuzz.Call))
}

// AuditReporter is a protocol whose audits measure something besides the verdict.
type AuditReporter interface {
	Protocol
	// ReportAudit adds those measures to a summary.
	ReportAudit(r *audit.Report, s *report.Summary)
}
