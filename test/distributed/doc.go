// Package distributed has the tests that run takt as several processes, with a real
// NATS server on loopback, and cut them off from it.
package distributed
