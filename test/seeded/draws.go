package seeded

import "pgregory.net/rapid"

// Draws lets rapid make, and shrink, the choices of a generator that is written for a seeded stream.
type Draws struct{ T *rapid.T }

// IntN returns a number from 0 to n-1.
func (d Draws) IntN(n int) int { return rapid.IntRange(0, n-1).Draw(d.T, "choice") }
