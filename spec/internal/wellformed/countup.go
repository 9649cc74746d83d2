package wellformed

// The limits on a countup set-up that its reader enforces too, while it reads.
const (
	MaxMembers = 1_000_000
	MinCPUs    = 0.001
	MaxCPUs    = 1_000_000
)

// IsJitter reports whether x is from 0 to below 1. A jitter of 1 could shrink an interval to nothing.
func IsJitter(x float64) bool { return 0 <= x && x < 1 }
