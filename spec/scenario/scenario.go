// Package scenario reads scenario files, and says when a set-up is well formed.
//
// A file is YAML, hence JSON too, in any common encoding. Its times are exact:
// either bare ticks throughout, or quantities such as 1.5ms and 60Hz, from
// which one common tick is derived. Every fault in a file is reported as a
// [*spec.InputError].
package scenario

import (
	_ "embed"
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

// Schema is the JSON Schema of a scenario file, for editors.
//
//go:embed schema.json
var Schema string

// Scenario is the content of a scenario file.
type Scenario struct {
	// Protocol names the type of Setup: "countup" for a [*Countup], "dsaam" for a
	// [*DSAAM], "pdes" for a [*PDES], and "grid" for a [*Grid].
	Protocol string
	Setup    Setup
	// Source is the file's text in UTF-8. Reading it gives this scenario again.
	Source string
	// Notes are things that the user should know, but that are no errors.
	Notes []string
}

// Setup is the parameters of one protocol.
type Setup = setups.Setup

// decoders has each protocol's reader. It returns a set-up and notes on it.
var decoders = map[string]func(root yamldoc.Node) (Setup, []string, error){
	"countup": decodeCountup,
	"dsaam":   decodeDSAAM,
	"pdes":    decodePDES,
	"grid":    decodeGrid,
}

// Read reads a scenario from r. Errors call it file.
func Read(file string, r io.Reader) (*Scenario, error) { return ReadWith(file, r, nil) }

// ReadWith reads a scenario as if its file had some other values.
func ReadWith(file string, r io.Reader, settings []Setting) (*Scenario, error) {
	source, guessed, err := textfile.Read(r, maxFileSize)
	if err != nil {
		return nil, &spec.InputError{File: file, Cause: err.Error()}
	}
	root, err := yamldoc.Parse(file, source)
	if err != nil {
		return nil, err
	}
	sc := &Scenario{Source: source}
	if sc.Protocol, err = protocolOf(root); err != nil {
		return nil, err
	}
	for _, s := range settings {
		if err := s.apply(root); err != nil {
			return nil, err
		}
	}
	if sc.Setup, sc.Notes, err = decoders[sc.Protocol](root); err != nil {
		return nil, err
	}
	if len(settings) > 0 {
		sc.Source = sc.Setup.YAML()
	}
	if guessed != "" {
		sc.Notes = append(sc.Notes, fmt.Sprintf("the file is not UTF-8 and was read as %s; save it as UTF-8 if names look wrong", guessed))
	}
	return sc, nil
}

func protocolOf(root yamldoc.Node) (string, error) {
	top, err := root.Peek("a scenario", "protocol", "format")
	if err != nil {
		return "", err
	}
	if top.Get("protocol").IsAbsent() && !top.Get("format").IsAbsent() {
		return "", top.Errorf("this looks like a trace and not a scenario; replay or explore opens it")
	}
	if err := top.Require("protocol"); err != nil {
		return "", err
	}
	known := slices.Sorted(maps.Keys(decoders))
	i, err := top.Get("protocol").Choice("protocol", known...)
	return known[i], err
}
