// Package tla holds protocols in TLA+, and exports a set-up as a model that the checker TLC runs as
// it stands. It is what "takt export tla" runs. You need it only to make such exports from Go, so
// that a checker other than takt can confirm a verdict.
//
// The package has one function for each protocol, which bears the protocol's name and takes a
// set-up from package setups. It returns an export: a map from file names to their contents, with
// MC.tla, MC.cfg and the modules that they need. Write them all into one folder, and run this
// there:
//
//	java -cp tla2tools.jar tlc2.TLC MC
//
// Each protocol's modules are in the subfolder that bears its name. They are written apart from the
// Go models, so that each can check the other: both have the same reachable states.
package tla
