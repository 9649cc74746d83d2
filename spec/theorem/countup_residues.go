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
func firstInWindow(a, m, lo, hi ticks) (k ticks, exists bool) {
	if lo == 0 {
		return 0, true
	}
	a %= m
	if a == 0 {
		return 0, false
	}
	if multiple := ceilTo(lo, a); multiple <= hi {
		return multiple / a, true
	}

	wraps, exists := firstInWindow(m, a, mod(-hi, a), mod(-lo, a))
	if !exists {
		return 0, false
	}
	// This is (wraps*m + lo) / a, rounded up.
	k, _ = mulAddDiv(m, wraps, lo+a-1, a)
	return k, true
}

// leastResidue returns the least (a*k + b) mod m over 0 <= k < n, or m if there is no such k. It
// tells how near a lag comes to its bound within n steps of a core.
//
// The sequence climbs by a until it wraps around m, so its least term is either the first or one
// just after a wrap. The term after wrap w is less than a, and differs from b - w*m by a multiple
// of a. Those terms are therefore a sequence of the same kind, modulo a. If a is more than half of
// m, the sequence is read backwards, where it climbs by m - a. So the modulus at least halves from
// each call to the next.
func leastResidue(a, b, m, n ticks) ticks {
	if n <= 0 {
		return m
	}
	a = mod(a, m)
	b = mod(b, m)
	n = min(n, m) // After m terms the sequence repeats.

	if 2*a > m {
		_, last := mulAddDiv(a, n-1, b, m)
		b = last
		a = m - a
	}

	wraps, _ := mulAddDiv(a, n-1, b, m)
	if wraps == 0 {
		return b
	}
	return min(b, leastResidue(-m, b-m, a, wraps))
}
