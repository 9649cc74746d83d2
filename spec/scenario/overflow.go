package scenario

import (
	"errors"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
)

// maxOverflowBits bounds the times of an [OverflowError], and with them the cost of a proof.
const maxOverflowBits = 256

// OverflowError is the error for a scenario that is well formed, but whose times are too many ticks for
// a set-up. One float pasted from a program is enough, since the tick must divide it. Such a scenario
// cannot be run or searched, but closed forms may still decide it. It wraps a [*spec.InputError].
type OverflowError struct {
	// Ranked is the scenario, except that each time in its Setup is only an index into Times.
	Ranked *Scenario
	// Times has the distinct times of the file, in ticks of the set-up's timebase. They rise from 0.
	Times []*big.Int

	cause error
}

func (e *OverflowError) Error() string {
	return e.cause.Error() + "\n  as it is, only a proof by takt check can decide the scenario"
}

func (e *OverflowError) Unwrap() error { return e.cause }

// orOverflow is for a reader whose set-up could not be built, for the reason given. It has the reader
// build it again with ranks for times. If that works, the fault lay only in the size of the times, and
// the result is an [*OverflowError]. Otherwise it is the reason itself.
func (t *timeTable) orOverflow(reason error, build func(spec.Timebase) error) error {
	base, err := t.timebase()
	// Without a derived tick, it is the file's own numbers that are too large.
	if err != nil || base.Tick == nil || t.heldIn != nil {
		return reason
	}

	exact := make([]*big.Int, len(t.written))
	for i, w := range t.written {
		exact[i] = new(big.Rat).Quo(w.Value, base.Tick).Num()
		if exact[i].BitLen() > maxOverflowBits {
			return reason
		}
	}
	times := append([]*big.Int{new(big.Int)}, exact...)
	slices.SortFunc(times, (*big.Int).Cmp)
	times = slices.CompactFunc(times, func(a, b *big.Int) bool { return a.Cmp(b) == 0 })
	for i, w := range t.written {
		rank, _ := slices.BinarySearchFunc(times, exact[i], (*big.Int).Cmp)
		w.resolved = spec.Ticks(rank)
	}

	if err := build(base); err != nil {
		return err
	}
	return &OverflowError{Times: times, cause: reason}
}

// resolveInto resolves the times, and has a reader build its set-up from them. If that fails only for
// their size, the set-up is built with ranks, and the error is an [*OverflowError].
func (t *timeTable) resolveInto(build func(spec.Timebase) error) error {
	base, err := t.resolve()
	if err == nil {
		// Times that each fit may still add up to too much.
		err = build(base)
	}
	if err != nil {
		return t.orOverflow(err, build)
	}
	return nil
}

// isFatal reports whether a reader must stop at an error. After an overflow it goes on, and returns
// the error together with its set-up and notes.
func isFatal(err error) bool {
	_, isOverflow := errors.AsType[*OverflowError](err)
	return err != nil && !isOverflow
}
