package network

import (
	"errors"
	"flag"
	"fmt"
)

// Config describes the network.
type Config struct {
	// Processes is how many there are, up to 64. Each has a channel to each, itself included.
	Processes int
	// MaxDelay is the most ticks that a message takes, up to 1000.
	MaxDelay int
	// FIFO has each channel keep the order of its messages.
	FIFO bool
	// Capacity is how many messages one channel can hold, up to 16. A search that needs more is
	// inconclusive.
	Capacity int
	// Crashes is how many processes may crash. A search tries every way to spend that budget.
	Crashes int
	// CrashChance is the probability that a process crashes at a step of a random run.
	CrashChance float64
	// Arrival, if set, returns in how many ticks a message arrives. It is given the ticks until the
	// channel's last message arrives, or 0 if there is none, and the delay that was drawn. Without
	// it, a message arrives after its delay.
	Arrival func(last, delay int) int
}

// Flags makes the fields of c settings of a program, with their present values as defaults.
func (c *Config) Flags(flags *flag.FlagSet) {
	flags.IntVar(&c.Processes, "processes", c.Processes, "number of processes")
	flags.IntVar(&c.MaxDelay, "max-delay", c.MaxDelay, "the longest that a message takes")
	flags.BoolVar(&c.FIFO, "fifo", c.FIFO, "each channel keeps the order of its messages")
	flags.IntVar(&c.Capacity, "capacity", c.Capacity, "messages that one channel can hold")
	flags.IntVar(&c.Crashes, "crashes", c.Crashes, "how many processes may crash")
	flags.Float64Var(&c.CrashChance, "crash-chance", c.CrashChance,
		"in a random run, the probability that a process crashes at a step")
}

// The limits of a Config.
const (
	mostProcesses = 64
	longestDelay  = 1000
	mostCapacity  = 16
)

func (c *Config) validate() error {
	isTooSmall := min(c.Processes, c.MaxDelay, c.Capacity) < 1
	isTooLarge := c.Processes > mostProcesses || c.MaxDelay > longestDelay || c.Capacity > mostCapacity
	if isTooSmall || isTooLarge {
		return fmt.Errorf("a network needs 1 to %d processes, a max-delay of 1 to %d, and a capacity of 1 to %d",
			mostProcesses, longestDelay, mostCapacity)
	}

	// This is false of NaN too.
	isProbability := c.CrashChance >= 0 && c.CrashChance <= 1
	if c.Crashes < 0 || c.Crashes > c.Processes || !isProbability {
		return errors.New("crashes must be from 0 to the number of processes, and crash-chance from 0 to 1")
	}
	return nil
}

// Algorithm is what each process does. Its state P and its messages M must be made of booleans,
// integers, arrays and structs. Each process starts from the zero P.
type Algorithm[P, M any] struct {
	// Steps are what a process does of its own accord.
	Steps []Step[P, M]
	// Receive is called when a message arrives. It is required.
	Receive func(p Process[P, M], from int, m M)
	// Tick, if set, is called for each process that has not crashed as time moves on. Time stands
	// still while no message is under way.
	Tick func(p Process[P, M])
	// Label, if set, names a process's state in a word, for the explorer.
	Label func(state *P) string
}

// Step is an action of a process. Its Effect can happen whenever its Guard holds.
type Step[P, M any] struct {
	Name   string
	Guard  func(id int, state *P) bool
	Effect func(p Process[P, M])
}

// Process is one process while it acts. It may change its own State, and send messages.
type Process[P, M any] struct {
	// ID counts from 0.
	ID    int
	State *P

	all *State[P, M]
}

// Send sends a message, which may be to the process itself. One to a crashed process is lost.
func (p Process[P, M]) Send(to int, m M) {
	if !p.all.Crashed[to] {
		p.all.channel(p.ID, to).put(m)
	}
}
