// Package foreign is what takt's packages for outside tools share. Each of those turns a tool's own files
// into the text of a scenario, and that text is all that takt then checks. So there is no second
// checker, and takt import prints exactly what takt check has used.
//
// A scenario can only be as right as its maker. What could not be modelled goes into its origin, so that
// the verdict does not claim too much. What is in doubt is left out of the set-up, so that a violation
// that is found in the rest is certain.
package foreign

import (
	"math/big"

	"github.com/taktsim/takt/spec/setups"
)

// Tool is an outside tool whose files takt reads.
type Tool interface {
	// Name is the tool's, as its users write it. It is the tool of its scenarios' origins.
	Name() string
	// Recognizes reports whether a path is one of the tool's files, or a folder that has one directly in
	// it. A file that is damaged should still be recognized, so that Import can say what is wrong.
	Recognizes(path string) bool
	// Import returns the scenario for some paths that it recognizes, with comments that say where each
	// value came from. It writes nothing, and executes nothing.
	Import(paths []string, opts Options) (string, error)
	// Cure says, in the tool's own keys, how to remove a problem of a set-up that it has imported. It
	// returns "" if takt's own words must do.
	Cure(setup setups.Setup, p Problem) string
}

// Options are what the user adds to a tool's files.
type Options struct {
	// Steps has the steps that stand only in code, in seconds, by the simulator's name. A name that the
	// files do not have is an error.
	Steps map[string]*big.Rat
}

// Problem is a violated property, and where.
type Problem struct {
	Property string
	// Of is the member or flow that takt would change.
	Of string
	// Sink is the node that reads the flow, if the problem is with one connection.
	Sink string
}
