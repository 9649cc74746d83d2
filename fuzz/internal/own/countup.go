// Package own puts takt's own implementations behind the adapter protocol.
package own

import (
	"context"
	"errors"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec/scenario"
)

// Countup is package impl/countup. Requests other than init and snapshot may be concurrent.
type Countup struct{ tree *countup.Tree }

func outcome(err error) wire.Reply {
	if err != nil {
		return wire.Reply{Error: err.Error()}
	}
	return wire.Reply{OK: true}
}

// throughSnapshot returns a copy of state that has been saved and restored.
func throughSnapshot[T any](state T) (restored T, err error) {
	data, err := snapshot.Marshal(&state)
	if err == nil {
		err = snapshot.Unmarshal(data, &restored)
	}
	return restored, err
}

// Handle implements [wire.Adapter].
func (c *Countup) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		reply := outcome(c.start(r))
		reply.Supports = []string{"options", "membership", "snapshot"}
		return reply
	case "snapshot":
		state, err := throughSnapshot(c.tree.State())
		if err == nil {
			c.tree, err = countup.Restore(state)
		}
		return outcome(err)
	case "join":
		_, err := c.tree.Member(r.Parent).Join(r.Name, r.Step)
		return outcome(err)
	}
	switch m := c.tree.Member(r.Name); {
	case m == nil:
		return outcome(errors.New("there is no such member"))
	case r.Op == "leave":
		return outcome(m.Leave())
	case r.Op == "time":
		return wire.Reply{Time: m.Time()}
	default:
		now, _ := m.Countup()
		return wire.Reply{Time: now}
	}
}

// Await blocks until a member progresses or ctx ends.
func (c *Countup) Await(ctx context.Context, name string) wire.Reply {
	now, err := c.tree.Member(name).Await(ctx)
	return wire.Reply{OK: err == nil, Time: now}
}

func (c *Countup) start(r wire.Request) (err error) {
	var setup scenario.Countup
	if r.Guard == scenario.Current.String() {
		setup.Guard = scenario.Current
	}
	if r.Advance == scenario.CatchUp.String() {
		setup.Advance = scenario.CatchUp
	}
	if r.Report == scenario.Tail.String() {
		setup.Report = scenario.Tail
	}
	indexOf := map[string]int{"": -1}
	for i, m := range r.Members {
		setup.Members = append(setup.Members, scenario.Member{Name: m.Name, Step: m.Step, MaxDelay: m.MaxDelay, Parent: indexOf[m.Parent]})
		indexOf[m.Name] = i
	}
	c.tree, err = countup.New(&setup)
	return err
}
