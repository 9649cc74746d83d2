package scenario

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/yamldoc"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/textfile"
)

const maxFileSize = 64 << 20

// Scenario is the content of a scenario file.
type Scenario struct {
	// Protocol is the value of the file's key "protocol".
	Protocol string
	// Setup points to the struct of package [setups] that is named after the protocol. It is well
	// formed.
	Setup Setup
	// Source is the file's text in UTF-8. Reading it gives this scenario again.
	Source string
	// Notes are things that the user should know, but that are no errors.
	Notes []string
	// RateAdvice has a sentence for each step that looks like a common rate, rounded, if the file could
	// have the exact rate instead. If there are any, the first of the Notes sums them up.
	RateAdvice []string
	// Origin is nil unless the scenario was made from another tool's files.
	Origin *Origin
}

// Setup is the parameters of one protocol.
type Setup = setups.Setup

// reader is all that this package knows of one protocol.
type reader struct {
	// protocol is the value of the key "protocol" that selects this reader.
	protocol string
	// read turns a document into a well-formed set-up, with notes on it for the user. With an
	// [*OverflowError] it returns both as well.
	read func(root yamldoc.Node) (setup Setup, notes []string, err error)
	// steps lists the times by which a set-up's simulators advance. It is nil if they have none.
	steps func(Setup) (steps []namedStep, impliesResolution bool)
	// schema is a JSON object of definitions for [Schema]. The one that is named after the
	// protocol describes a whole file.
	schema string

	// sections are the keys that hold a mapping, or a list of them, that a [Setting] can change.
	sections []string
	// suggestedSections are those that the error names when a Setting matches nothing.
	suggestedSections []string
	// sectionOf has the keys that a Setting may give alone although they are not at the top of
	// the file, and the section that each is then looked for in.
	sectionOf map[string]string
}

// Read reads a scenario from r. Errors call it file.
func Read(file string, r io.Reader) (*Scenario, error) {
	return ReadWith(file, r, nil)
}

// ReadWith reads a scenario as if its file had some other values. If there are settings, the
// scenario's Source is written anew from its set-up.
func ReadWith(file string, r io.Reader, settings []Setting) (*Scenario, error) {
	source, guessedEncoding, err := textfile.Read(r, maxFileSize)
	if err != nil {
		return nil, &spec.InputError{File: file, Cause: err.Error()}
	}
	root, err := yamldoc.Parse(file, source)
	if err != nil {
		return nil, err
	}
	reader, err := readerFor(root)
	if err != nil {
		return nil, err
	}

	origin, err := takeOrigin(root)
	if err != nil {
		return nil, err
	}
	if err := requireSetup(file, root, origin); err != nil {
		return nil, err
	}

	for _, setting := range settings {
		if err := setting.apply(root); err != nil {
			return nil, err
		}
	}
	setup, notes, err := reader.read(root)
	if isFatal(err) {
		return nil, err
	}

	if len(settings) > 0 && err == nil {
		source = setup.YAML() + origin.YAML()
	}
	notes = append(notes, origin.notes()...)
	if guessedEncoding != "" {
		notes = append(notes, fmt.Sprintf(
			"the file is not UTF-8 and was read as %s; save it as UTF-8 if names look wrong", guessedEncoding))
	}
	sc := &Scenario{Protocol: reader.protocol, Setup: setup, Source: source, Notes: notes, Origin: origin}
	if overflow, overflows := errors.AsType[*OverflowError](err); overflows {
		overflow.Ranked = sc
		return nil, overflow
	}
	reader.noteRoundedRates(root, sc)
	return sc, nil
}

// noteRoundedRates advises an exact rate only where one can be written: not in another tool's files,
// and not with a resolution, which would round it again.
func (r reader) noteRoundedRates(root yamldoc.Node, sc *Scenario) {
	if r.steps == nil {
		return
	}
	steps, impliesResolution := r.steps(sc.Setup)
	rates := findRoundedRates(sc.Setup.Timebase(), steps)
	if len(rates) == 0 {
		return
	}

	top, _ := root.Peek("a scenario", "resolution") // The reader has accepted the mapping.
	mayBeExact := sc.Origin == nil && !impliesResolution && !top.Has("resolution")
	sc.Notes = slices.Insert(sc.Notes, 0, rateNote(rates, mayBeExact))
	if mayBeExact {
		for _, rate := range rates {
			sc.RateAdvice = append(sc.RateAdvice, rate.describe(true))
		}
	}
}

// readerFor returns the reader of the protocol that a document names.
func readerFor(root yamldoc.Node) (reader, error) {
	top, err := root.Peek("a scenario", "protocol", "format")
	if err != nil {
		return reader{}, err
	}
	if !top.Has("protocol") && top.Has("format") {
		return reader{}, top.Errorf("this looks like a trace and not a scenario; replay or explore opens it")
	}
	if err := top.Require("protocol"); err != nil {
		return reader{}, err
	}

	byProtocol := map[string]reader{}
	for _, r := range readers {
		byProtocol[r.protocol] = r
	}
	protocols := slices.Sorted(maps.Keys(byProtocol))
	chosen, err := top.Get("protocol").Choice("protocol", protocols...)
	if err != nil {
		return reader{}, err
	}
	return byProtocol[protocols[chosen]], nil
}
