package splitmix

// goldenGamma is what each draw adds to the state: 2^64 divided by the golden ratio. It is odd, so
// the state goes through every value before it repeats.
const goldenGamma = 0x9e3779b97f4a7c15

// Stream is a source for package math/rand/v2. Any value is a valid state, and a copy goes on with
// the same numbers as the original.
type Stream uint64

// For returns the stream that belongs to a seed and some keys, such as an identity and a step. The
// order of the keys matters.
func For(seed uint64, keys ...int) Stream {
	s := Stream(seed)
	for _, key := range keys {
		s = Stream(s.Uint64() + uint64(key))
	}
	return Stream(s.Uint64())
}

// Uint64 returns the next number.
func (s *Stream) Uint64() uint64 {
	*s += goldenGamma
	return Mix(uint64(*s))
}

// Mix scrambles the bits of a word. Different words give different results.
//
// Deprecated: Only takt's own hashes and digests need this. Use [For] to derive a stream from keys.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
