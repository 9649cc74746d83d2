// Package fuzz holds an implementation of a protocol to its model. It is for those who have written
// one, and want to know whether it keeps the rules.
//
// The fuzzer draws set-ups and schedules from a seed, steps the implementation and the model together,
// and shrinks the first deviation to a case that a person can read. Finding no deviation is evidence,
// not proof.
//
// # What you need
//
// Wrap your implementation in an [Adapter], which answers each [Request] with a [Reply]. The manual's
// page on adapters lists the requests of each protocol. Then one call in a Go test does the rest:
//
//	func TestConformance(t *testing.T) { fuzz.Test(t, protocol, &myAdapter{}) }
//
// [Test] has fixed settings. For others, or to fuzz a program in another language, pass a [Config] to
// [Run], and read the [Failure] in its [Report]. [Config.Implementation] chooses the rules of some real
// software in place of the paper's.
//
// # What else there is
//
// [Serve] turns an Adapter into a program for the command takt fuzz. [Protocols] lists the names of
// the protocols, and [Own] returns takt's implementation of one. [Replay] reads a stored failure back,
// and [Repeat] puts it to an implementation again, as a regression test.
package fuzz
