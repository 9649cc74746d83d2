// Package splitmix is the generator behind takt's seeds: SplitMix64, of Steele, Lea and Flood
// (2014). Its state is one word, so it is cheap to save and to roll back.
//
// It is for a simulation whose random numbers must not depend on the order in which its parts run.
// Call [For] with the seed and whatever identifies a part, and give the [Stream] to rand.New of
// package math/rand/v2. The numbers are not fit for cryptography.
package splitmix
