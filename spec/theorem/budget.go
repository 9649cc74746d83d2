package theorem

// workLimit bounds each calculation that is not a closed form. One unit is about one visit to a
// member or flow of the set-up.
const workLimit = 12_000_000

// budget is the work that a calculation may still do. It is a count and not a time, so that results
// are repeatable. It follows that a change to what anything costs can change a result.
//
// A calculation that stops for lack of work may have missed a counterexample, so it must not lead
// to the conclusion that a property holds. Whatever it did find is still true.
type budget struct{ left int }

func newBudget() *budget { return &budget{left: workLimit} }

func (b *budget) spend(work int) { b.left -= work }

func (b *budget) isSpent() bool { return b.left <= 0 }
