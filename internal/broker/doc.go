// Package broker starts NATS servers, and connects to them. [Serve] runs a server inside this
// process, and a [Client] makes the kind of connection that distributed runs and work queues need.
package broker
