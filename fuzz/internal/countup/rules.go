package countup

import (
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// auditRules has the model of a set-up under each guard. An audit needs both, whichever guard the
// set-up has.
type auditRules struct {
	// promised decides what is an offence. It has the guard of promisedGuard.
	promised spec.Model[model.Clocks]
	// current has the guard of the shipped Hakoniwa core. If it allows every step that offends, the
	// report names that variant.
	current spec.Model[model.Clocks]
	// guard is the set-up's own.
	guard setups.Guard
}

func newAuditRules(setup *setups.Countup) (auditRules, error) {
	promised, err := model.New(withGuard(setup, promisedGuard(setup)))
	if err != nil {
		return auditRules{}, err
	}
	current, err := model.New(withGuard(setup, setups.Current))
	if err != nil {
		return auditRules{}, err
	}
	return auditRules{promised: promised, current: current, guard: setup.Guard}, nil
}

// promisedGuard is the paper's, which is just the bound (c.3), since that bound is the promise under
// either guard. Only Hakoniwa promises no more than its own guard.
func promisedGuard(setup *setups.Countup) setups.Guard {
	if setup.Implementation == setups.Hakoniwa {
		return setups.Current
	}
	return setups.Projected
}

// declared returns the model with the set-up's own guard, which decides what is a deadlock.
func (r *auditRules) declared() *spec.Model[model.Clocks] {
	if r.guard == setups.Current {
		return &r.current
	}
	return &r.promised
}

// withGuard returns a copy of a set-up, with the same members, that names no implementation.
func withGuard(setup *setups.Countup, guard setups.Guard) *setups.Countup {
	changed := *setup
	changed.Guard = guard
	changed.Implementation = setups.Paper
	return &changed
}
