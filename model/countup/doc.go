// Package countup is the time synchronization of the Hakoniwa simulation hub, as a transition
// system. You need it to check a countup set-up from Go with the engines of package check, or to
// step through the protocol beside an implementation of your own. To run simulators in sync, use
// impl/countup instead.
//
// Most users need only [New], which makes the model of a set-up, and [Clocks], its state.
// [NewLinked] makes the model in which clocks are learnt over delayed links.
//
// A core leads its members. A member is an asset, which is a simulator, or a federate, which is a
// core with members of its own. Each has a clock. At each countup it either progresses by its step
// or retains its time. Retaining changes nothing, so the model has one action for each member, its
// progress, and the action has the member's name.
//
// Labels such as (a.1) are those of the Hakoniwa project's paper on the protocol
// (hakoniwa-design-docs, math/hakoniwa-time.md, version 5.2). As there, Tc is a core's clock and Ti
// that of a member. To read the code beside the paper, start with countup.go, which has the rules,
// and properties.go, which has the claims.
package countup
