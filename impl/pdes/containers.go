package pdes

import (
	"iter"
	"slices"
)

// Queue is a FIFO queue of which an assignment is a snapshot, at any length: the
// thesis's SsQueue. Snapshots share their items, and the garbage collector frees those
// that none has. Changing an older copy spoils the newer ones, as a rollback may.
// The zero value is empty.
type Queue[T any] struct {
	// Beyond last there may be items that were rolled back.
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
	q.last, q.length = n, q.length+1
}

// Peek returns the item at the front. The queue must not be empty.
func (q *Queue[T]) Peek() T { return q.first.item }

// Pop removes and returns the item at the front. The queue must not be empty.
func (q *Queue[T]) Pop() T {
	item := q.first.item
	if q.first, q.length = q.first.next, q.length-1; q.length == 0 {
		*q = Queue[T]{}
	}
	return item
}

// All yields the items from the front.
func (q *Queue[T]) All() iter.Seq[T] { return q.first.items(q.length) }

// Stack is a stack of which an assignment is a snapshot, at any length. Its copies are
// independent. The zero value is empty.
type Stack[T any] struct {
	top    *node[T]
	length int
}

// Len returns the number of items.
func (s *Stack[T]) Len() int { return s.length }

// Push adds an item on top.
func (s *Stack[T]) Push(item T) { s.top, s.length = &node[T]{item, s.top}, s.length+1 }

// Peek returns the item on top. The stack must not be empty.
func (s *Stack[T]) Peek() T { return s.top.item }

// Pop removes and returns the item on top. The stack must not be empty.
func (s *Stack[T]) Pop() T {
	item := s.top.item
	s.top, s.length = s.top.next, s.length-1
	return item
}

// All yields the items from the top.
func (s *Stack[T]) All() iter.Seq[T] { return s.top.items(s.length) }

func (n *node[T]) items(count int) iter.Seq[T] {
	return func(yield func(T) bool) {
		for at, left := n, count; left > 0 && yield(at.item); left-- {
			at = at.next
		}
	}
}

// container is compared by its items, and not by the links that hold them.
type container interface{ contents() any }

func (q *Queue[T]) contents() any { return slices.Collect(q.All()) }

func (s *Stack[T]) contents() any { return slices.Collect(s.All()) }
