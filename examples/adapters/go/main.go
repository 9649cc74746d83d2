// A countup adapter in Go:
//
//	go build -o adapter ./examples/adapters/go
//	takt fuzz countup -- ./adapter
//
// With --hakoniwa it has the guard of the shipped Hakoniwa core, which takt
// catches. main_test.go runs the same suite without a process.
package main

import (
	"flag"
	"log"
	"os"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
)

type member struct {
	fuzz.Member
	time    spec.Ticks
	members []*member
}

type hub struct {
	hakoniwa bool
	named    map[string]*member
}

func (h *hub) Handle(r fuzz.Request) fuzz.Reply {
	if r.Op == "init" {
		h.named = map[string]*member{}
		for _, declared := range r.Members {
			h.named[declared.Name] = &member{Member: declared}
			if parent := h.named[declared.Parent]; parent != nil {
				parent.members = append(parent.members, h.named[declared.Name])
			}
		}
		return fuzz.Reply{OK: true}
	}
	m := h.named[r.Name]
	if h.mayProgress(m) {
		m.time += m.Step
	}
	return fuzz.Reply{Time: m.time}
}

func (h *hub) mayProgress(m *member) bool {
	for _, other := range m.members {
		lag := m.time - other.time
		if (h.hakoniwa && lag >= m.MaxDelay) || (!h.hakoniwa && lag+m.Step > m.MaxDelay) {
			return false
		}
	}
	parent := h.named[m.Parent]
	return parent == nil || m.time+m.Step <= parent.time
}

func main() {
	hakoniwa := flag.Bool("hakoniwa", false, "compare before adding the step")
	flag.Parse()
	if err := fuzz.Serve(&hub{hakoniwa: *hakoniwa}, os.Stdin, os.Stdout); err != nil {
		log.Fatal(err)
	}
}
