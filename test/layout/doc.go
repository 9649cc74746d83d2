// Package layout keeps the tree in order. It has only tests: of which folder may import which, of what
// a program that uses a runtime links, of where a protocol may be named, and of how a condition is written.
package layout
