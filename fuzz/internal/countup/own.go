package countup

import (
	"context"
	"errors"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	impl "github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/spec/setups"
)

// own puts package impl/countup behind the adapter protocol. Requests other than init and snapshot
// may be concurrent.
type own struct {
	tree *impl.Tree
	// guard is the one that it follows unless an init names another.
	guard setups.Guard
}

// Handle implements [wire.Adapter].
func (o *own) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		reply := wire.Acknowledge(o.start(r))
		reply.Supports = []string{"options", "membership", "snapshot"}
		return reply
	case "snapshot":
		return wire.Acknowledge(o.saveAndRestore())
	case "join":
		_, err := o.tree.Member(r.Parent).Join(r.Name, r.Step)
		return wire.Acknowledge(err)
	}

	member := o.tree.Member(r.Name)
	if member == nil {
		return wire.Acknowledge(errors.New("there is no such member"))
	}

	switch r.Op {
	case "leave":
		return wire.Acknowledge(member.Leave())
	case "time":
		return wire.Reply{Time: member.Time()}
	default:
		now, _ := member.Countup()
		return wire.Reply{Time: now}
	}
}

// Await implements [blockingAdapter].
func (o *own) Await(ctx context.Context, name string) wire.Reply {
	now, err := o.tree.Member(name).Await(ctx)
	return wire.Reply{OK: err == nil, Time: now}
}

func (o *own) start(r wire.Request) error {
	setup := setupOf(r)
	if r.Guard == "" {
		setup.Guard = o.guard
	}

	var err error
	o.tree, err = impl.New(setup)
	return err
}

func (o *own) saveAndRestore() error {
	state, err := suite.ThroughSnapshot(o.tree.State())
	if err != nil {
		return err
	}
	o.tree, err = impl.Restore(state)
	return err
}

// setupOf is the inverse of initRequest.
func setupOf(r wire.Request) *setups.Countup {
	setup := &setups.Countup{}
	if r.Guard == setups.Current.String() {
		setup.Guard = setups.Current
	}
	if r.Advance == setups.CatchUp.String() {
		setup.Advance = setups.CatchUp
	}
	if r.Report == setups.Tail.String() {
		setup.Report = setups.Tail
	}

	indexOf := map[string]int{"": noParent}
	for i, m := range r.Members {
		member := setups.Member{Name: m.Name, Step: m.Step, MaxDelay: m.MaxDelay, Parent: indexOf[m.Parent]}
		setup.Members = append(setup.Members, member)
		indexOf[m.Name] = i
	}
	return setup
}
