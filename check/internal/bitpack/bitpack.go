// Package bitpack stores a vector of bounded integers in as few words as it needs.
package bitpack

import (
	"math/bits"
	"slices"

	"github.com/taktsim/takt/spec"
)

// Codec converts between slots and keys. No slot straddles two words.
type Codec struct {
	fields []field
	// ends[w] is the index of the first field after word w.
	ends []int
	// tops has the highest bit of every field.
	tops []uint64
	// plain is set if no field has a stride or 64 bits, which allows an encoding without branches.
	plain bool
}

type field struct {
	min, last, weight, stride, mask uint64
	shift                           uint8
}

// New returns the codec for these ranges.
func New(ranges []spec.Range) *Codec {
	c := &Codec{tops: []uint64{0}, plain: true}
	used := 0
	for i, r := range ranges {
		stride := uint64(max(r.Stride, 1))
		last := uint64(r.Max-r.Min) / stride
		width := bits.Len64(last)
		if used+width > 64 {
			c.ends, c.tops, used = append(c.ends, i), append(c.tops, 0), 0
		}
		c.fields = append(c.fields, field{min: uint64(r.Min), stride: stride, last: last, mask: 1<<width - 1, shift: uint8(used % 64), weight: 1 << (used % 64)})
		c.plain = c.plain && stride == 1 && width < 64
		if used += width; width > 0 {
			c.tops[len(c.tops)-1] |= 1 << (used - 1)
		}
	}
	c.ends = append(c.ends, len(ranges))
	return c
}

// Words returns the length of a key.
func (c *Codec) Words() int { return len(c.ends) }

// LastBits returns how many bits of a key's last word are used.
func (c *Codec) LastBits() int { return bits.Len64(c.tops[len(c.tops)-1]) }

// Mask returns a key that has the bits of these slots.
func (c *Codec) Mask(slots []int) []uint64 {
	mask := make([]uint64, len(c.ends))
	for _, slot := range slots {
		word, _ := slices.BinarySearch(c.ends, slot+1)
		mask[word] |= c.fields[slot].mask << c.fields[slot].shift
	}
	return mask
}

// Encode fills key, and reports whether every slot is within its range.
func (c *Codec) Encode(slots []int64, key []uint64) bool {
	if !c.plain {
		return c.encodeAny(slots, key)
	}
	// The top bit of outside is set by a value below its field's range or above it.
	var outside uint64
	start := 0
	for w, end := range c.ends {
		var word uint64
		fields := c.fields[start:end]
		for i, slot := range slots[start:end][:len(fields)] {
			f := &fields[i]
			v := uint64(slot) - f.min
			word, outside = word+v*f.weight, outside|v|(f.last-v)
		}
		key[w], start = word, end
	}
	return outside>>63 == 0
}

func (c *Codec) encodeAny(slots []int64, key []uint64) bool {
	start := 0
	for w, end := range c.ends {
		var word uint64
		fields := c.fields[start:end]
		values := slots[start:end][:len(fields)]
		for i := range fields {
			f := &fields[i]
			v := uint64(values[i]) - f.min
			if f.stride > 1 {
				if v%f.stride != 0 {
					return false
				}
				v /= f.stride
			}
			if v > f.last {
				return false
			}
			word |= v << (f.shift & 63)
		}
		key[w], start = word, end
	}
	return true
}

// Decode is the inverse of Encode.
func (c *Codec) Decode(key []uint64, slots []int64) {
	start := 0
	for w, end := range c.ends {
		word, fields := key[w], c.fields[start:end]
		for i, values := 0, slots[start:end][:len(fields)]; i < len(fields); i++ {
			f := &fields[i]
			values[i] = int64((word>>(f.shift&63)&f.mask)*f.stride + f.min)
		}
		start = end
	}
}
