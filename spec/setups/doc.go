// Package setups has the parameters of each protocol as plain Go values. Models, runtimes and
// theorems all take one of these, so every program that uses takt needs this package.
//
// Each protocol has one struct, named after it, that implements [Setup]. Fill it in and pass it
// on; the other types and the constants are the parts of those structs. Call Validate to learn
// early whether a set-up is well formed, and YAML to save it as a scenario file for the takt
// command.
//
// To read a set-up from a file, use [github.com/taktsim/takt/spec/scenario]. That is a package
// of its own so that a program which builds its set-up in code links no YAML parser.
package setups
