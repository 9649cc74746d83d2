// Package tracefile stores traces as versioned JSON, checks stored traces against a model, and
// exports them for other tools. The commands do all of this through --trace, --itf and replay. The
// package is for a program that calls the engines itself, and wants to keep what they find.
//
// [Write] stores a trace, and an [Origin] says which model it belongs to. [Read] parses a stored
// trace, and [Verify] executes it against the model and returns it as a [spec.Trace]. [WriteITF]
// exports a trace for the tools of Apalache and Quint. A file that records a fuzzing failure is
// read the same way, but goes to Replay of package fuzz and not to Verify.
//
// A file has one step to a line, with the variables that the step changed, so that a person can
// read it and an error can name the line. It carries the text of its scenario, so it can be
// replayed without any other file.
package tracefile
