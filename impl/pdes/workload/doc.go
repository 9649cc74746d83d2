// Package workload runs the simulations that a pdes scenario describes: a relay, PHOLD, a Banyan
// switch or an M/M/1 queue, with their statistics, placement and migration.
//
// It is for those who want from Go what takt run does with such a scenario, for instance to vary a
// set-up in a loop. To simulate a model of your own, use package pdes.
//
// Most programs need three names: [New] makes a [Run] of a set-up, [Run.Advance] runs it, and
// [Run.Statistics] gives the mean of its samples. For checkpoints there are [Run.State] and [Restore].
package workload
