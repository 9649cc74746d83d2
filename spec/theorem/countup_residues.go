package theorem

// The lag between a core and a member runs through the multiples of one step modulo the other. With
// rounded rates that sequence can take 2^60 terms to repeat, so it cannot be walked. The two
// functions here answer questions about it in about as many steps as Euclid's algorithm takes.

// firstInWindow returns the least k >= 0 with lo <= a*k mod m <= hi, where 0 <= lo <= hi < m. It
// tells after how many steps of a core a lag first falls into a given range.
//
// Unless the window holds a multiple of a, the sequence steps over it until it has wrapped around m
// some w times. It lands in the window then if the range from w*m + lo to w*m + hi holds a multiple
// of a, which is so exactly if w*m mod a lies between -hi mod a and -lo mod a. That is the same
// question again, with (m mod a, a) in place of (a, m), as in Euclid's algorithm. The least w gives
// the least k, because the number of wraps never falls as k grows.
func firstInWindow(a, m, lo, hi integer) (k integer, exists bool) {
	if lo.isZero() {
		return zero, true
	}
	a = a.mod(m)
	if a.isZero() {
		return zero, false
	}
	if first := lo.overUp(a); first.times(a).isAtMost(hi) {
		return first, true
	}

	wraps, exists := firstInWindow(m, a, hi.negated().mod(a), lo.negated().mod(a))
	if !exists {
		return zero, false
	}
	return wraps.times(m).plus(lo).overUp(a), true
}

// leastResidue returns the least (a*k + b) mod m over 0 <= k < n, or m if there is no such k. It
// tells how near a lag comes to its bound within n steps of a core.
//
// The sequence climbs by a until it wraps around m, so its least term is either the first or one
// just after a wrap. The term after wrap w is less than a, and differs from b - w*m by a multiple
// of a. Those terms are therefore a sequence of the same kind, modulo a. If a is more than half of
// m, the sequence is read backwards, where it climbs by m - a. So the modulus at least halves from
// each call to the next.
func leastResidue(a, b, m, n integer) integer {
	if n.isAtMost(zero) {
		return m
	}
	a = a.mod(m)
	b = b.mod(m)
	lastK := lesser(n, m).minus(one) // After m terms the sequence repeats.

	if a.plus(a).exceeds(m) {
		b = a.times(lastK).plus(b).mod(m)
		a = m.minus(a)
	}

	wraps := a.times(lastK).plus(b).over(m)
	if wraps.isZero() {
		return b
	}
	return lesser(b, leastResidue(m.negated(), b.minus(m), a, wraps))
}
