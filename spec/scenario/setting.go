package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// Setting is a value for one key, as the file would have it.
//
// Its Path is NAME.KEY for the member or flow that the file gives this name, where
// "core" also means the root, and "assets" and "flows" all of those. NAME may also be
// a section such as "phold". A KEY alone is one at the top of the file, or else the root's.
type Setting struct{ Path, Value string }

func (s Setting) apply(root yamldoc.Node) error {
	dot := strings.LastIndexByte(s.Path, '.')
	name, key := s.Path[:max(dot, 0)], s.Path[dot+1:]
	if s.Path == "protocol" {
		return errors.New("the protocol cannot be changed")
	}
	if dot < 0 && !slices.Contains([]string{"step", "max_delay", "interval"}, key) {
		root.Set(key, s.Value)
		return nil
	}
	var named, alike []yamldoc.Node
	var visit func(n yamldoc.Node, group string)
	visit = func(n yamldoc.Node, group string) {
		groups := []string{"core", "assets", "federates", "flows", "phold", "banyan", "mm1", "statistics", "placement", "loss", "partitions"}
		m, err := n.Peek("", append(groups, "name")...)
		if err != nil {
			return // The decoder reports it.
		}
		if own := m.Get("name"); !own.IsAbsent() {
			if text, _ := own.Text(""); text == name {
				named = append(named, n)
			}
		}
		if group == name || (dot < 0 && group == "core") {
			alike = append(alike, n)
		}
		for _, group := range groups {
			for _, item := range m.Get(group).Items() {
				visit(item, group)
			}
		}
	}
	visit(root, "the top")
	if named == nil {
		named = alike
	}
	for _, n := range named {
		n.Set(key, s.Value)
	}
	if named == nil {
		return fmt.Errorf("%.60q matches nothing in the scenario; use a name that the file gives, a section, or core, assets or flows", s.Path)
	}
	return nil
}
