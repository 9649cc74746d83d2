// Package remote runs a countup tree or a DSAAM system across processes, over NATS.
//
// Each process is a part. It claims some of the members or nodes of a set-up with
// [JoinCountup] or [RunDSAAM], and no part has a special role. Parts start in any
// order. A part is refused if its set-up differs, or if a name is already claimed.
//
// Only core NATS is used, which delivers at most once. Every message can therefore
// be lost or repeated: each part says again, five times a second, who it is and how
// far it has got. So a connection may be cut and a server restarted at any time. The
// connection should reconnect without limit, and needs no reconnect buffer.
//
// The manual describes the subjects and messages.
package remote
