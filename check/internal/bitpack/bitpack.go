// Package bitpack stores a vector of bounded integers, the slots of a state, as a key of a few
// words.
//
// Each slot gets a field of the key. The field holds the position of the slot's value within its
// range, (value-Min)/Stride, in just as many bits as the last position needs. Fields fill a word
// from its low end, in the order of the slots. A field that does not fit starts the next word, so
// that each can be read with one shift and one mask. All other bits are zero.
//
// The encoding is one to one: two keys are equal exactly when their slots are. That is what lets a
// search compare and hash keys in place of states. A value outside its range would spill into the
// next field and pass for some other state, so Encode checks every slot and reports such a value.
package bitpack

import (
	"math/bits"
	"slices"

	"github.com/taktsim/takt/spec"
)

const wordBits = 64

// Codec converts between slots and keys. It is read-only, so goroutines may share it.
type Codec struct {
	fields []field
	// ends has, for each word, the index of the first field after it.
	ends []int
	// topBits has, for each word, the highest bit of each of its fields.
	topBits []uint64
	// plain is set if no field has a stride or 64 bits, which allows an encoding without branches.
	plain bool
}

// field is the place of one slot in a key. Its arithmetic is unsigned and wraps, so it also serves
// a negative minimum, and a range that is wider than the largest int64.
type field struct {
	// min is the slot's value at position 0.
	min uint64
	// last is the highest position in the slot's range.
	last uint64
	// weight is 1<<shift, so that Encode can multiply in place of a shift by a variable.
	weight uint64
	stride uint64
	// mask has as many low bits as the field is wide.
	mask uint64
	// shift is the number of bits below the field in its word.
	shift uint8
}

// New returns the codec for slots that have these ranges.
func New(ranges []spec.Range) *Codec {
	c := &Codec{plain: true}

	// These two describe the word that is being filled.
	var usedBits int
	var topBits uint64
	for _, r := range ranges {
		stride := uint64(max(r.Stride, 1))
		last := uint64(r.Max-r.Min) / stride
		width := bits.Len64(last)
		if stride > 1 || width == wordBits {
			c.plain = false
		}

		if usedBits+width > wordBits {
			c.endWord(topBits)
			usedBits = 0
			topBits = 0
		}

		// A slot that has only one value takes no bits, so it may follow a word that is full.
		shift := usedBits % wordBits
		c.fields = append(c.fields, field{
			min:    uint64(r.Min),
			last:   last,
			weight: 1 << shift,
			stride: stride,
			mask:   1<<width - 1,
			shift:  uint8(shift),
		})
		usedBits += width
		if width > 0 {
			topBits |= 1 << (usedBits - 1)
		}
	}
	c.endWord(topBits)
	return c
}

// endWord ends a word after the fields that were added so far.
func (c *Codec) endWord(topBits uint64) {
	c.ends = append(c.ends, len(c.fields))
	c.topBits = append(c.topBits, topBits)
}

// Words returns the length of a key, which is at least 1.
func (c *Codec) Words() int { return len(c.ends) }

// LastBits returns how many bits of a key's last word are used.
func (c *Codec) LastBits() int { return bits.Len64(c.topBits[len(c.topBits)-1]) }

// Mask returns a key in which all the bits of these slots are set, and no others.
func (c *Codec) Mask(slots []int) []uint64 {
	mask := make([]uint64, c.Words())
	for _, slot := range slots {
		// The slot is in the first word that ends after it.
		word, _ := slices.BinarySearch(c.ends, slot+1)
		f := &c.fields[slot]
		mask[word] |= f.mask << f.shift
	}
	return mask
}

// The three loops below run for every slot of every state, and have two idioms that save work
// there. Cutting values to len(fields) tells the compiler that they need no bounds checks. Masking
// a shift count with 63 tells it that it need not handle larger ones.

// Encode fills key, and reports whether every slot is within its range. If not, key is meaningless.
func (c *Codec) Encode(slots []int64, key []uint64) bool {
	if !c.plain {
		return c.encodeGeneral(slots, key)
	}

	// No field has 64 bits, so a position is valid exactly when neither it nor last-position is
	// negative as a signed number. The sign bit of signs gathers all of theirs.
	var signs uint64
	start := 0
	for w, end := range c.ends {
		fields := c.fields[start:end]
		values := slots[start:end][:len(fields)]

		var word uint64
		for i, value := range values {
			f := &fields[i]
			position := uint64(value) - f.min
			word += position * f.weight
			signs = signs | position | (f.last - position)
		}
		key[w] = word
		start = end
	}
	return int64(signs) >= 0
}

// encodeGeneral is Encode for a codec that is not plain.
func (c *Codec) encodeGeneral(slots []int64, key []uint64) bool {
	start := 0
	for w, end := range c.ends {
		fields := c.fields[start:end]
		values := slots[start:end][:len(fields)]

		var word uint64
		for i := range fields {
			f := &fields[i]
			position := uint64(values[i]) - f.min
			if f.stride > 1 {
				if position%f.stride != 0 {
					return false
				}
				position /= f.stride
			}
			if position > f.last {
				return false
			}
			word |= position << (f.shift & 63)
		}
		key[w] = word
		start = end
	}
	return true
}

// Decode is the inverse of Encode.
func (c *Codec) Decode(key []uint64, slots []int64) {
	start := 0
	for w, end := range c.ends {
		fields := c.fields[start:end]
		values := slots[start:end][:len(fields)]

		word := key[w]
		for i := range fields {
			f := &fields[i]
			position := (word >> (f.shift & 63)) & f.mask
			values[i] = int64(position*f.stride + f.min)
		}
		start = end
	}
}
