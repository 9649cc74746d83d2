package pdes

import (
	"iter"
	"slices"
)

// The optimistic kernel saves a state by assignment, so a container in it must be cheap to assign
// and must not change under a copy. Both containers here are small headers over a linked list, whose
// nodes the copies share (chapter 3 of the thesis). Removing an item changes only the header, and
// the garbage collector frees a node once no copy reaches it.
//
// A stack never writes to a node that exists. A queue writes to one field, the link of its last
// node, when it adds an item. An older copy ends at that node or before it, and goes by its own
// length, so it does not see the new item. A newer copy would find its later items replaced, but
// the kernel changes an older copy only after a rollback, which has discarded the newer ones.
//
// A checkpoint stores the names of the fields of these types.

// Queue is a FIFO queue of which an assignment is a snapshot, at any length: the thesis's SsQueue.
// Snapshots share their items. Changing an older copy spoils the newer ones, which is all that a
// rollback needs. The zero value is empty.
type Queue[T any] struct {
	// The list may go on beyond last, with items that were rolled back. So the queue ends by its
	// length, and not at a nil link.
	first, last *node[T]
	length      int
}

type node[T any] struct {
	item T
	next *node[T]
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return q.length }

// Push adds an item at the back.
func (q *Queue[T]) Push(item T) {
	n := &node[T]{item: item}
	if q.length == 0 {
		q.first = n
	} else {
		q.last.next = n
	}
	q.last = n
	q.length++
}

// Peek returns the item at the front. The queue must not be empty.
func (q *Queue[T]) Peek() T { return q.first.item }

// Pop removes and returns the item at the front. The queue must not be empty.
func (q *Queue[T]) Pop() T {
	item := q.first.item
	q.first = q.first.next
	q.length--
	if q.length == 0 {
		*q = Queue[T]{}
	}
	return item
}

// All yields the items from the front.
func (q *Queue[T]) All() iter.Seq[T] { return q.first.items(q.length) }

// Stack is a stack of which an assignment is a snapshot, at any length. Its copies are independent.
// The zero value is empty.
type Stack[T any] struct {
	top    *node[T]
	length int
}

// Len returns the number of items.
func (s *Stack[T]) Len() int { return s.length }

// Push adds an item on top.
func (s *Stack[T]) Push(item T) {
	s.top = &node[T]{item: item, next: s.top}
	s.length++
}

// Peek returns the item on top. The stack must not be empty.
func (s *Stack[T]) Peek() T { return s.top.item }

// Pop removes and returns the item on top. The stack must not be empty.
func (s *Stack[T]) Pop() T {
	item := s.top.item
	s.top = s.top.next
	s.length--
	return item
}

// All yields the items from the top.
func (s *Stack[T]) All() iter.Seq[T] { return s.top.items(s.length) }

// items yields the items of this many nodes, from n on.
func (n *node[T]) items(count int) iter.Seq[T] {
	return func(yield func(T) bool) {
		at := n
		for range count {
			if !yield(at.item) {
				return
			}
			at = at.next
		}
	}
}

// container lets Options.Verify compare queues and stacks by their items. Their links may differ
// after a correct rollback.
type container interface{ contents() any }

func (q *Queue[T]) contents() any { return slices.Collect(q.All()) }

func (s *Stack[T]) contents() any { return slices.Collect(s.All()) }
