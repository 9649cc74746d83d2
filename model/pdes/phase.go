package pdes

// roundPhase is how far a processor is in a round: one for the GVT, or the migration handshake.
type roundPhase int

// The phases, in the order in which a processor goes through them. Time Warp has the first three.
const (
	working roundPhase = iota
	// stopped executes no events, and is yet to answer.
	stopped
	// reported has given its least event, or its ack.
	reported
	// shipped has sent off its LP, if that moves.
	shipped
	// completed has told the leader that its part of the migration is done.
	completed
	// restarted works again, after the migration.
	restarted
)

var phaseNames = [...]string{
	working:   "working",
	stopped:   "stopped",
	reported:  "reported",
	shipped:   "shipped",
	completed: "completed",
	restarted: "restarted",
}

func (p roundPhase) String() string { return phaseNames[p] }
