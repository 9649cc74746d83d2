package countup

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// depends is the model's Depends. It appends to dst the members on which the next step of member i
// depends. A reduced search trusts it, so a member that is left out can hide a violation.
//
// The steps of others only ever loosen a guard. A blocked member therefore stays blocked until any
// one of those in its way has moved, and an enabled member stays enabled whoever moves. Whole steps
// also commute. A catch-up does not commute with a step of the core, because its length depends on
// which of the two comes first.
func (t *tree) depends(clocks *Clocks, i int, dst []int) []int {
	c := *clocks
	switch {
	case !t.parentAllows(c, i):
		return append(dst, t.parents[i])

	case !t.mayProgress(c, i):
		slowest, _ := t.slowest(c, i)
		return append(dst, slowest)

	case t.catchesUp(i) && c[i]+t.Members[i].Step > c[t.parents[i]]:
		// Its next step is cut short, and would be longer if its core moved first.
		return append(dst, t.parents[i])

	case t.Advance == setups.CatchUp:
		// If this core stays, an asset whose lag is no multiple of its step will end with a short
		// one.
		for _, member := range t.children[i] {
			if t.catchesUp(member) && (c[i]-c[member])%t.Members[member].Step != 0 {
				dst = append(dst, member)
			}
		}
	}
	return dst
}

// symmetries finds the members of each core that are alike, subtrees included. The rules and the
// claims do not look at names or order, so such members can be exchanged, and a reduced search
// needs only one of the states that differ by an exchange.
//
// It goes up the tree and gives each member a number for its shape, so that two subtrees are
// compared by comparing two numbers. Going up also lists a symmetry before any that contains it,
// which is the order that [spec.Packing] asks for.
func (t *tree) symmetries() []spec.Symmetry {
	shapes := &shapeIndex{
		numbers: map[shape]int{},
		shapeOf: make([]int, len(t.Members)),
		sorted:  make([][]int, len(t.Members)),
	}

	var symmetries []spec.Symmetry
	for i, member := range slices.Backward(t.Members) {
		groups := shapes.add(i, member, t.children[i])
		for _, alike := range groups {
			if len(alike) > 1 {
				symmetries = append(symmetries, shapes.symmetryOf(alike))
			}
		}
	}
	return symmetries
}

// shape is all that the rules know of a member and its subtree.
type shape struct {
	step     spec.Ticks
	maxDelay spec.Ticks
	// members spells out how many direct members it has of each shape.
	members string
}

// shapeIndex numbers the shapes in a tree.
type shapeIndex struct {
	numbers map[shape]int
	// shapeOf has the number of each member's shape.
	shapeOf []int
	// sorted lists each core's members by shape, so that subtrees that are alike line up.
	sorted [][]int
}

// add numbers the shape of member i, whose own members must have been added. It returns those
// members in groups of one shape.
func (x *shapeIndex) add(i int, member setups.Member, children []int) [][]int {
	x.sorted[i] = slices.Clone(children)
	slices.SortStableFunc(x.sorted[i], func(a, b int) int { return cmp.Compare(x.shapeOf[a], x.shapeOf[b]) })
	groups := x.groupByShape(x.sorted[i])

	var members []byte
	for _, alike := range groups {
		members = fmt.Appendf(members, "%d*%d ", len(alike), x.shapeOf[alike[0]])
	}
	s := shape{step: member.Step, maxDelay: member.MaxDelay, members: string(members)}

	number, known := x.numbers[s]
	if !known {
		number = len(x.numbers)
		x.numbers[s] = number
	}
	x.shapeOf[i] = number
	return groups
}

// groupByShape cuts a sorted list of members wherever the shape changes.
func (x *shapeIndex) groupByShape(members []int) [][]int {
	var groups [][]int
	for len(members) > 0 {
		size := 1
		for size < len(members) && x.shapeOf[members[size]] == x.shapeOf[members[0]] {
			size++
		}
		groups = append(groups, members[:size])
		members = members[size:]
	}
	return groups
}

// symmetryOf returns the symmetry whose parts are the subtrees of these members, which are alike.
func (x *shapeIndex) symmetryOf(alike []int) spec.Symmetry {
	parts := make(spec.Symmetry, len(alike))
	for k, member := range alike {
		x.collectSubtree(member, &parts[k])
	}
	return parts
}

// collectSubtree adds member i and everyone below it to a part.
func (x *shapeIndex) collectSubtree(i int, part *spec.Part) {
	part.Slots = append(part.Slots, slotOf(i))
	part.Actors = append(part.Actors, i)
	for _, member := range x.sorted[i] {
		x.collectSubtree(member, part)
	}
}
