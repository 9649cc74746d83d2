// Package takt is for those who have written a model of their own, and want a command line for it. It
// gives the model the commands check, replay and explore of the takt program, with their reports and pages.
//
// [Main] is all that most programs need. [MainWith] and [Choice] add settings to the model.
//
// To define a model, see package [spec]. To check one from Go code, such as a test, see package
// [github.com/taktsim/takt/check].
package takt
