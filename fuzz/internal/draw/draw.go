// Package draw has the random choices that the generators of cases share.
//
// A case depends on nothing but its seed and its number. That holds only while the generators make
// the same draws in the same order, so moving one draw changes what every seed means.
package draw

import "github.com/taktsim/takt/spec"

// Source makes a generator's choices: a seeded stream, or rapid's draws in a test.
type Source interface {
	// IntN returns a number from 0 to n-1. Generators make 0 the simplest choice.
	IntN(n int) int
}

// Pick returns one of the options. Listing an option several times makes it more likely.
func Pick[T any](src Source, options ...T) T { return options[src.IntN(len(options))] }

// OneIn is true for about one draw in n.
func OneIn(src Source, n int) bool { return src.IntN(n) == n-1 }

// Between returns a number from least to most, both included.
func Between(src Source, least, most int) int { return least + src.IntN(most-least+1) }

// Ticks returns a time from least to most, both included.
func Ticks(src Source, least, most int) spec.Ticks { return spec.Ticks(Between(src, least, most)) }

// Scale returns a factor for small times. It is often one that takes a short run past 2^31, 2^32 or
// 2^53, where 32-bit integers and floating-point numbers fail. Those factors are odd, so that
// rounding shows.
func Scale(src Source) spec.Ticks {
	return Pick[spec.Ticks](src, 1, 1, 1, 1, 1, 1000, 1<<26+1, 1<<27+1, 1<<48+1)
}
