// Package planted shows that takt fuzz catches realistic bugs, and shrinks each to a short trace.
// It has only tests.
//
// Each bug is an edit to the source of a runtime. The tests build one takt with all of them through
// the go tool's -overlay, each behind a switch, so the shipped code has no trace of them.
//
// Each protocol lists its bugs in a file that bears its name. A bug finds its place by a piece of
// text, so whoever rewrites that text has to update the bug. The test says which.
package planted
