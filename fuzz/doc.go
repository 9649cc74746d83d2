// Package fuzz holds implementations to the models: takt's own, and anyone else's.
//
// [Run] generates set-ups and schedules from a seed, steps the implementation and
// the model together, and shrinks the first deviation. The implementation is a
// program that speaks the adapter protocol of the manual, or an [Adapter] in this
// process. In a Go test, one call does it:
//
//	func TestConformance(t *testing.T) { fuzz.Test(t, "countup", &myAdapter{}) }
//
// [Serve] turns an Adapter into such a program.
//
// Finding no deviation is evidence, not proof.
package fuzz
