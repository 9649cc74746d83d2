package theorem

import (
	"errors"
	"math/big"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// BigProof is what the theorems say of a countup set-up, with the times that may be too large for
// [spec.Ticks]. They count ticks all the same.
type BigProof struct {
	// Result is that of [Countup]. Its reading is spec.MaxTicks if MaxLag is more.
	Result *spec.Result
	MaxLag *big.Int
	// Hang is the time of the root when the tree hangs. It is nil if it does not, or if that is not known.
	Hang *big.Int
	// Cures has a larger max_delay for some cores, by their index. Together they rule out a deadlock. They
	// are the least that do, unless federates report their tails.
	Cures map[int]*big.Int
}

// CountupBig is [Countup] for times of any size.
//
// If times is nil, the set-up is an ordinary one. Otherwise each of its steps and max_delays is an index
// into times, as in a scenario.OverflowError. No finding then has a trace, and what only a run can show
// is inconclusive.
func CountupBig(setup *setups.Countup, times []*big.Int) (*BigProof, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	t := newTree(setup)
	if times != nil {
		if err := t.setTable(times); err != nil {
			return nil, err
		}
	}

	result, maxLag := t.prove()
	proof := &BigProof{Result: result, MaxLag: maxLag.toBig(), Cures: map[int]*big.Int{}}
	switch {
	case t.outcome == neverHangs:
		return proof, nil
	case t.outcome == hangs:
		proof.Hang = bigTicks(t.furthest[rootCore])
	case t.final != nil:
		proof.Hang = t.final[rootCore].toBig()
	}
	for core, delay := range t.safeDelays() {
		if !delay.isZero() {
			proof.Cures[core] = delay.toBig()
		}
	}
	return proof, nil
}

// setTable gives the tree a copy of the times that its members refer to.
func (t *tree) setTable(times []*big.Int) error {
	t.table = make([]integer, len(times))
	for i, time := range times {
		if time == nil || time.Sign() != min(i, 1) {
			return errors.New("the first of the times must be 0, and the others positive")
		}
		t.table[i] = fromBig(new(big.Int).Set(time))
	}
	for _, member := range t.Members {
		if max(member.Step, member.MaxDelay) >= ticks(len(times)) {
			return errors.New("every step and max_delay must be an index into the times")
		}
	}
	return nil
}
