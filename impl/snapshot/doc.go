// Package snapshot saves a graph of Go values, and restores it with its shape. It is for anyone who
// wants to checkpoint a simulation, that is a runtime's State together with their own simulators',
// without writing a serializer.
//
// Most users need two names: [Save] and [Load]. [Marshal] and [Unmarshal] do the same in memory. The
// errors, such as [ErrCorrupt], tell why a snapshot was refused.
//
// # What is kept
//
// Pointers, maps and slices that were shared or cyclic still are, even those that point into the
// middle of a struct or slice. Unexported fields are included.
//
//   - A struct's fields are matched by name, so a later program may add or reorder some.
//   - A field tagged `snapshot:"-"` is left out.
//   - Channels, functions and unsafe pointers must be nil or left out.
//   - The types of values in interfaces, other than the predeclared ones, must be named by example
//     in both directions.
//   - A restored slice has no spare capacity.
//   - A time keeps its zone if the reading machine knows it, and otherwise its offset.
//
// # The file
//
// A snapshot is a header, the values, and a checksum. These numbers are big-endian:
//
//	"TAKTSNAP"
//	version                       2 bytes
//	length of the values          8 bytes
//	values                        as format.go describes them
//	CRC-64/ECMA of all the above  8 bytes
//
// A snapshot that is cut short, corrupt or newer is refused before any value is read, and none can
// make the reader allocate more than a few hundred times its size.
package snapshot
