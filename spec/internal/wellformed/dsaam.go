package wellformed

// The limits on a DSAAM set-up that its reader enforces too, while it reads.
const (
	// MaxInputs bounds the sinks of all flows together, and hence the flows.
	MaxInputs = 200_000
	// MaxBuffer bounds the messages that one input holds.
	MaxBuffer = 1 << 16
)
