package scenario

import (
	"errors"
	"fmt"
	"strings"

	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// Setting is a value for one key, as the file would have it.
type Setting struct {
	// Path is KEY or NAME.KEY.
	//
	// NAME is one that the file gives to something with the key "name". If there is no such
	// thing, NAME is a section: a key that holds a mapping or a list of them. The setting then
	// applies to all of those.
	//
	// A KEY alone is one at the top of the file. A protocol may also let it stand for a key of
	// its main section.
	Path  string
	Value string
}

// apply changes a document, before its reader sees it.
func (s Setting) apply(root yamldoc.Node) error {
	if s.Path == "protocol" {
		return errors.New("the protocol cannot be changed")
	}

	mappings, key := s.targets(root)
	if len(mappings) == 0 {
		return fmt.Errorf("%.60q matches nothing in the scenario; use a name that the file gives, a section, or %s",
			s.Path, suggestedSections())
	}
	for _, mapping := range mappings {
		mapping.Set(key, s.Value)
	}
	return nil
}

// targets returns the mappings that the setting applies to, and the key that it sets in them.
func (s Setting) targets(root yamldoc.Node) (mappings []yamldoc.Node, key string) {
	if dot := strings.LastIndexByte(s.Path, '.'); dot >= 0 {
		name := s.Path[:dot]
		search := mappingSearch{name: name, section: name}
		return search.run(root), s.Path[dot+1:]
	}

	for _, r := range readers {
		if section, ok := r.sectionOf[s.Path]; ok {
			search := mappingSearch{section: section}
			return search.run(root), s.Path
		}
	}
	return []yamldoc.Node{root}, s.Path
}

// suggestedSections lists some sections in words, as in "a, b or c".
func suggestedSections() string {
	var sections []string
	for _, r := range readers {
		sections = append(sections, r.suggestedSections...)
	}
	if len(sections) < 2 {
		return strings.Join(sections, "")
	}
	last := len(sections) - 1
	return strings.Join(sections[:last], ", ") + " or " + sections[last]
}

// mappingSearch finds the mappings that a setting applies to.
type mappingSearch struct {
	// What to look for.
	name    string
	section string

	// sections are the keys to descend through.
	sections []string

	// What has been found.
	withName  []yamldoc.Node
	inSection []yamldoc.Node
}

// run returns the mappings that have the name or, if there are none, those in the section.
func (s *mappingSearch) run(root yamldoc.Node) []yamldoc.Node {
	for _, r := range readers {
		s.sections = append(s.sections, r.sections...)
	}
	s.visit(root, "the top")

	if len(s.withName) > 0 {
		return s.withName
	}
	return s.inSection
}

func (s *mappingSearch) visit(n yamldoc.Node, section string) {
	m, err := n.Peek(section, append([]string{"name"}, s.sections...)...)
	if err != nil {
		return // The protocol's reader will report it.
	}

	if m.Has("name") {
		name, _ := m.Get("name").Text("name") // Likewise.
		if name == s.name {
			s.withName = append(s.withName, n)
		}
	}
	if section == s.section {
		s.inSection = append(s.inSection, n)
	}

	for _, inner := range s.sections {
		for _, item := range m.Get(inner).Items() {
			s.visit(item, inner)
		}
	}
}
