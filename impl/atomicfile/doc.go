// Package atomicfile replaces a file either wholly or not at all, so that a crash or a full disk
// never leaves half a checkpoint or half a report.
//
// It is plumbing that takt's snapshots and commands share, and a user needs none of it. To save a
// simulation, call [github.com/taktsim/takt/impl/snapshot.Save], which writes in this way.
package atomicfile
