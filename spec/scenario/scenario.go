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
	return sc, nil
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
