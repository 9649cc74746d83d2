package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// Origin is what a scenario that was made from another tool's files says of them. It carries all that
// bears on the verdict and is not in the set-up, so the scenario gets the same verdict as the files.
type Origin struct {
	// Tool is the other tool's name.
	Tool string
	// Assumes has what takt takes for granted of the simulators' own loops.
	Assumes []string
	// Refused has the reasons for which the tool itself would not run the set-up. If there is one, the
	// verdict is a violation.
	Refused []string
	// Unmodelled has what is left out of the set-up, and could change the verdict. If there is any, the
	// verdict is at best inconclusive.
	Unmodelled []string
	// Notes has what the user should know besides.
	Notes []string
}

// originList is one of an origin's lists, with its key in a file.
type originList struct {
	key   string
	texts *[]string
}

func (o *Origin) lists() []originList {
	return []originList{
		{"assumes", &o.Assumes}, {"refused", &o.Refused}, {"unmodelled", &o.Unmodelled}, {"notes", &o.Notes},
	}
}

// YAML returns the key "origin" of a scenario file, or nothing for a nil origin.
func (o *Origin) YAML() string {
	if o == nil {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "origin:\n  tool: %s\n", quoteText(o.Tool))
	for _, list := range o.lists() {
		if len(*list.texts) > 0 {
			fmt.Fprintf(&text, "  %s:\n", list.key)
		}
		for _, item := range *list.texts {
			fmt.Fprintf(&text, "    - %s\n", quoteText(item))
		}
	}
	return text.String()
}

// quoteText relies on Go's escapes meaning the same in YAML, which they do for valid UTF-8.
func quoteText(text string) string { return strconv.Quote(strings.ToValidUTF8(text, "\uFFFD")) }

// NoSetupError is the error for a scenario that has an origin and nothing else, because none of the
// other tool's set-up could be modelled.
type NoSetupError struct {
	spec.InputError
	Origin *Origin
}

// takeOrigin reads a document's origin, if it has one, and removes it. The protocol's reader then
// need not know of it.
func takeOrigin(root yamldoc.Node) (*Origin, error) {
	top, err := root.Peek("a scenario", "origin")
	if err != nil || !top.Has("origin") {
		return nil, err
	}
	origin := &Origin{}
	keys := []string{"tool"}
	for _, list := range origin.lists() {
		keys = append(keys, list.key)
	}
	m, err := top.Get("origin").Mapping("origin", keys...)
	if err != nil {
		return nil, err
	}
	if err := m.Require("tool"); err != nil {
		return nil, err
	}
	origin.Tool, err = readName(m.Get("tool"), "tool")
	if err != nil {
		return nil, err
	}

	for _, list := range origin.lists() {
		err := readEach(m, list.key, func(item yamldoc.Node) error {
			text, err := item.Text("each of " + list.key)
			// A text of several lines could pass for lines of a report.
			*list.texts = append(*list.texts, strings.ReplaceAll(strings.TrimSpace(text), "\n", " "))
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	root.Delete("origin")
	return origin, nil
}

// requireSetup refuses a document that had nothing but its protocol besides its origin.
func requireSetup(file string, root yamldoc.Node, origin *Origin) error {
	if _, err := root.Mapping("a scenario", "protocol", "$schema"); err != nil || origin == nil {
		return nil
	}
	cause := "none of this " + origin.Tool + " set-up is modelled; takt check says why"
	return &NoSetupError{InputError: spec.InputError{File: file, Cause: cause}, Origin: origin}
}

// notes returns what every command should tell of an origin.
func (o *Origin) notes() []string {
	if o == nil {
		return nil
	}
	notes := slices.Clone(o.Notes)
	if len(o.Refused) > 0 {
		notes = append(notes, o.Tool+" itself would refuse this set-up")
	}
	if len(o.Unmodelled) > 0 {
		notes = append(notes, "not all of the "+o.Tool+" set-up is modelled")
	}
	return notes
}
