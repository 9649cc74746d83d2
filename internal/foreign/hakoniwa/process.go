package hakoniwa

// ProcessState is what the operating system says of a process.
type ProcessState int

// The states of a process.
const (
	// Unseen is a process that cannot be looked at from here.
	Unseen ProcessState = iota
	Alive
	// Suspended is a process that a signal or a debugger has stopped.
	Suspended
	Gone
)
