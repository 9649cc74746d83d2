package snapshot

// This file describes how values are stored, and has the constants that the encoder and the decoder
// must agree on. Files in this format exist, so any change to it needs a new version.
//
// The encoder and the decoder walk the same graph in the same order, each led by its own program's
// types. So a value needs no tag, and only the first value of each type is preceded by a
// description of that type (see schema.go). Neither follows a pointer, slice or map when it meets
// one. It handles a short reference, and if the memory referred to (a block, see blocks.go, or a
// map) is new, it puts that on a queue. Each block and map is therefore stored once, which keeps
// what was shared, ends cycles, and needs no deep recursion for a long list.
//
// A number is a varint, and a text is a length and bytes. The values of a snapshot are:
//
//  1. The contents of the root's block, and then of every other block and map, in the order in which
//     they were queued. A block is its values. A map is a count and then each key with its value,
//     sorted by key.
//  2. The schema's sum, as a number.
//  3. A text of zeros, as long as the decoder's budget needs. It is usually empty.
//
// A value is stored according to its kind:
//
//	bool            the number 0 or 1
//	integer         a number, in zigzag form if it is signed
//	float, complex  the 64 bits of each part, big-endian
//	string          a text
//	array           its elements; bytes are copied as they are, here and in a block
//	time.Time       its MarshalBinary and the name of its zone, as two texts
//	struct          the fields that the description of its type lists
//	pointer, slice  a reference, in one of the forms below
//	map             its id, counted from 1 in the order of first appearance, or 0 for nil
//	interface       the name of the type that it holds and the value, or an empty text for nil
//	anything else   0, for nil

// The forms of a reference. One of these numbers comes first. In every form but formNil, a slice's
// length comes last.
const (
	// formNil is a nil pointer or slice.
	formNil = iota
	// formEmpty refers to no memory: it is an empty slice, or refers to values of size 0.
	formEmpty
	// formAllocates is followed by a block's id, the number of values in that block, and a place in
	// it. It has the decoder allocate the block, with the type that this reference refers to.
	formAllocates
	// formRefers is followed by a block's id and a place in it. The block is allocated elsewhere,
	// which may be later in the snapshot.
	formRefers
)

// A place in a block is the index of one of its values, and a path into that value. Each step of the
// path is pathStep and a text, which is a field's name or an array's index in decimal. The path ends
// with pathEnd.
const (
	pathEnd  = 0
	pathStep = 1
)

const (
	// nilValue stands for a nil map, interface, channel, function or unsafe pointer.
	nilValue = 0
	// rootBlock is the id of the root's block, which the decoder is given and does not allocate.
	rootBlock = 1
	// floatSize is the number of bytes of a stored float.
	floatSize = 8
)

// maxDepth bounds how deeply interfaces may nest. They are the only way for values to hold values
// without end and without a reference, and so the only way to make the recursion deep.
const maxDepth = 1000

// The decoder has a budget of memory, so that a few bytes which claim a huge block cannot exhaust
// the machine. An honest snapshot can be far smaller than its values too, if large fields are left
// out. So the encoder adds up what the decoder will allocate, and pads the snapshot until the
// budget covers it.
const (
	// budgetPerByte is how many bytes the decoder may allocate for each byte of the values.
	budgetPerByte = 256
	// baseBudget is how many it may allocate besides.
	baseBudget = 1 << 20
	// allocationOverhead is what each allocation is charged on top of its size.
	allocationOverhead = 64
	// copiesWhenBoxed is how often a value in an interface or a map is charged. The decoder reads it
	// into a variable of its own, and then copies it.
	copiesWhenBoxed = 2
)
