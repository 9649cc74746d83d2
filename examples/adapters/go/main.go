// A countup adapter in Go:
//
//	go build -o adapter ./examples/adapters/go
//	takt fuzz countup -- ./adapter
//
// With --hakoniwa it has the guard of the shipped Hakoniwa core, which takt catches. main_test.go
// runs the same suite without a process.
package main

import (
	"flag"
	"log"
	"os"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
)

// member is a clock in the tree. One that has children is their core.
type member struct {
	fuzz.Member
	time     spec.Ticks
	parent   *member
	children []*member
}

// hub is the time manager under test.
type hub struct {
	hakoniwa bool
	members  map[string]*member
}

// Handle answers one request: "init" declares a tree, and "tick" has one of its members count up.
func (h *hub) Handle(r fuzz.Request) fuzz.Reply {
	if r.Op == "init" {
		h.reset(r.Members)
		return fuzz.Reply{OK: true}
	}

	m := h.members[r.Name]
	if h.mayProgress(m) {
		m.time += m.Step
	}
	return fuzz.Reply{Time: m.time}
}

// reset replaces the tree. A parent is declared before its children.
func (h *hub) reset(declarations []fuzz.Member) {
	h.members = map[string]*member{}
	for _, declared := range declarations {
		m := &member{Member: declared, parent: h.members[declared.Parent]}
		h.members[m.Name] = m
		if m.parent != nil {
			m.parent.children = append(m.parent.children, m)
		}
	}
}

func (h *hub) mayProgress(m *member) bool {
	// A member does not pass its core.
	if m.parent != nil && m.time+m.Step > m.parent.time {
		return false
	}
	for _, child := range m.children {
		if !h.childAllows(m, child) {
			return false
		}
	}
	return true
}

// childAllows keeps a core from getting more than MaxDelay ahead of one of its members.
func (h *hub) childAllows(core, child *member) bool {
	lag := core.time - child.time
	if h.hakoniwa {
		// This compares before the step is added, so the step can overshoot.
		return lag < core.MaxDelay
	}
	return lag+core.Step <= core.MaxDelay
}

func main() {
	hakoniwa := flag.Bool("hakoniwa", false, "compare before adding the step")
	flag.Parse()
	if err := fuzz.Serve(&hub{hakoniwa: *hakoniwa}, os.Stdin, os.Stdout); err != nil {
		log.Fatal(err)
	}
}
