// Package remote runs one simulation as several processes, which talk through a NATS server. It is
// for simulators that cannot share a process or a machine. No other public package links NATS.
//
// Each process is a part. It claims some of the members or nodes of a set-up, and no part has a
// special role. Parts start in any order. A part is refused if its set-up differs, or if one of its
// names is already claimed.
//
// # What you need
//
// Each protocol has one function that makes a process a part, and whose name ends in the protocol's.
// Its comment leads to the few other names of that protocol, and the examples are whole programs.
// Every such function takes a NATS connection of yours and [Options], whose zero value will do. When
// the parts stop a run early the error is a [*Halt], and a part that may not join gets [ErrRefused].
//
// # Lost messages
//
// Only core NATS is used, which delivers at most once. So each part says again, five times a second,
// who it is and how far it has got, and no message does harm by arriving twice. A connection may
// thus be cut, and a server restarted, at any time. The connection should reconnect without limit,
// and needs no reconnect buffer.
//
// The subjects and messages are described in docs/nats.md, for parts in other languages.
package remote
