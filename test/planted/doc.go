// Package planted shows that takt fuzz catches realistic bugs. It has only tests.
//
// Each bug is an edit to the source of the runtime. The tests build one takt with
// all of them through the go tool's -overlay, each behind a switch, so the shipped
// code has no trace of them.
package planted
