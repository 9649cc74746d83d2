package run

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec"
)

// checkpoint is the root of a snapshot. Its fields, and those of each T, are a stored format.
type checkpoint[T any] struct {
	// Scenario is a hash of the set-up in its canonical form.
	Scenario [sha256.Size]byte
	Seed     uint64
	Until    spec.Ticks
	State    T
}

// localRun is a simulation with what its checkpoints say of it.
type localRun[T any] struct {
	sim        Simulation[T]
	checkpoint checkpoint[T]
	opts       Options
}

// begin starts the run, or resumes it if the options say so.
func (p *Plan[T]) begin(opts Options) (*localRun[T], error) {
	r := &localRun[T]{
		opts: opts,
		checkpoint: checkpoint[T]{
			Scenario: sha256.Sum256([]byte(p.Identity.YAML())),
			Seed:     valueOr(opts.Seed, defaultSeed),
			Until:    p.DefaultUntil,
		},
	}
	var err error
	if opts.Resume == "" {
		r.sim, err = p.Start(r.checkpoint.Seed, opts.Workers)
	} else {
		err = p.resume(r)
	}
	if err != nil {
		return nil, err
	}
	r.checkpoint.Until = valueOr(opts.Until, r.checkpoint.Until)
	return r, nil
}

// resume loads the checkpoint into r, and refuses one that does not go with the scenario or options.
func (p *Plan[T]) resume(r *localRun[T]) error {
	path := r.opts.Resume
	stored := &r.checkpoint
	identity := stored.Scenario

	err := snapshot.Load(path, stored)
	switch {
	case stored.Scenario != identity || errors.Is(err, snapshot.ErrMismatch):
		return fmt.Errorf("%s: the checkpoint is not of this scenario", path)
	case err != nil:
		return err
	case r.opts.Seed != nil && *r.opts.Seed != stored.Seed:
		return fmt.Errorf("%s: the run was started with the seed %d", path, stored.Seed)
	}

	r.sim, err = p.Restore(stored.State, stored.Seed, r.opts.Workers)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}

	until := valueOr(r.opts.Until, stored.Until)
	if until >= stored.Until {
		return nil
	}
	if _, latest := r.sim.Span(); latest >= until {
		return fmt.Errorf("%s: the run is already at %s, and cannot stop sooner", path, p.Header.Time.Moment(latest))
	}
	return nil
}

// save writes the checkpoint, if one is wanted.
func (r *localRun[T]) save() error {
	if r.opts.Checkpoint == "" {
		return nil
	}
	r.checkpoint.State = r.sim.State()
	return snapshot.Save(r.opts.Checkpoint, &r.checkpoint)
}

func valueOr[V any](given *V, fallback V) V {
	if given == nil {
		return fallback
	}
	return *given
}
