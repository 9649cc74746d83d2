// Package splitmix is the generator behind takt's seeds: SplitMix64, of Steele, Lea and
// Flood (2014). Its state is one word, so it is cheap to save and to roll back.
package splitmix

// Stream is a source for package math/rand/v2. Any value is a valid state.
type Stream uint64

// Uint64 returns the next number.
func (s *Stream) Uint64() uint64 {
	*s += 0x9e3779b97f4a7c15
	return Mix(uint64(*s))
}

// Mix scrambles the bits of a word, one to one.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// For returns the stream that belongs to a seed and some keys, such as an identity and a step.
func For(seed uint64, keys ...int) Stream {
	s := Stream(seed)
	for _, key := range keys {
		s = Stream(s.Uint64() + uint64(key))
	}
	return Stream(s.Uint64())
}
