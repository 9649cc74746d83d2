// Package network turns a message-passing algorithm into a model: processes that
// talk over channels with bounded delay, with or without FIFO order, and that may
// crash. Its settings and its FIFO channel follow the simulator H-DAS.
//
// Each message is given a delay from 1 to MaxDelay as it is sent. Time moves on
// only when no message is due, so none is late. A FIFO channel keeps two queues:
// its messages in the order of sending, and their arrival times by priority. The
// first message is delivered at the first time, which keeps both order and bound.
package network

import (
	"errors"
	"flag"
	"slices"
)

// Config is the network.
type Config struct {
	Processes, MaxDelay int
	FIFO                bool
	// Capacity is how many messages one channel can hold. A search that needs more is inconclusive.
	Capacity int
	// Crashes is how many processes may crash. A search tries every way to spend
	// that budget; in a random run, each process crashes at each step with CrashChance.
	Crashes     int
	CrashChance float64
	// Arrival, if set, replaces the rule for how soon a message arrives, which is
	// its drawn delay. It is given how soon the channel's last one does, or 0.
	Arrival func(last, delay int) int
}

// Flags makes the fields of c settings of a program, with their present values as defaults.
func (c *Config) Flags(flags *flag.FlagSet) {
	flags.IntVar(&c.Processes, "processes", c.Processes, "number of processes")
	flags.IntVar(&c.MaxDelay, "max-delay", c.MaxDelay, "the longest that a message takes")
	flags.BoolVar(&c.FIFO, "fifo", c.FIFO, "each channel keeps the order of its messages")
	flags.IntVar(&c.Capacity, "capacity", c.Capacity, "messages that one channel can hold")
	flags.IntVar(&c.Crashes, "crashes", c.Crashes, "how many processes may crash")
	flags.Float64Var(&c.CrashChance, "crash-chance", c.CrashChance, "in a random run, the probability that a process crashes at a step")
}

func (c *Config) validate() error {
	if min(c.Processes, c.MaxDelay, c.Capacity) < 1 || c.Processes > 64 || c.MaxDelay > 1000 || c.Capacity > 16 {
		return errors.New("a network needs 1 to 64 processes, a max-delay of 1 to 1000, and a capacity of 1 to 16")
	}
	if c.Crashes < 0 || c.Crashes > c.Processes || !(c.CrashChance >= 0 && c.CrashChance <= 1) {
		return errors.New("crashes must be from 0 to the number of processes, and crash-chance from 0 to 1")
	}
	return nil
}

// Algorithm is what each process does. Its state P and its messages M must be made
// of booleans, integers, arrays and structs. Each process starts from the zero P.
type Algorithm[P, M any] struct {
	// Steps are what a process does of its own accord.
	Steps   []Step[P, M]
	Receive func(p Process[P, M], from int, m M)
	// Tick, if set, is called for each process as time moves on. Time stands still
	// while no message is under way.
	Tick func(p Process[P, M])
	// Label, if set, names a process's state in a word, for the explorer.
	Label func(state *P) string
}

// Step is a guarded action of a process.
type Step[P, M any] struct {
	Name   string
	Guard  func(id int, state *P) bool
	Effect func(p Process[P, M])
}

// Process is one process while it acts.
type Process[P, M any] struct {
	ID    int
	State *P

	all *State[P, M]
}

// Send sends a message, which may be to the process itself. One to a crashed process is lost.
func (p Process[P, M]) Send(to int, m M) {
	if c := &p.all.channels[p.ID*len(p.all.Processes)+to]; !p.all.Crashed[to] {
		c.messages, c.ages = append(c.messages, m), append(c.ages, 0)
	}
}

// State is the whole network.
type State[P, M any] struct {
	Processes []P
	Crashed   []bool

	channels []channel[M]
	// crashesLeft is the rest of the budget.
	crashesLeft int
}

// channel has its messages, and how long each has been under way, in the order of
// sending. A message that has not been given a delay yet has no entry in arrivals.
type channel[M any] struct {
	messages []M
	ages     []int
	// arrivals has how soon messages arrive: each one's own, or under FIFO in rising order.
	arrivals []int
}

// undelayed returns the first channel that has a message without a delay, or -1.
// Nothing else happens until it has one.
func (s *State[P, M]) undelayed() int {
	return slices.IndexFunc(s.channels, func(c channel[M]) bool { return len(c.arrivals) < len(c.messages) })
}

func (c *channel[M]) delay(cfg *Config, delay int) {
	if cfg.Arrival != nil {
		last := 0
		if len(c.arrivals) > 0 {
			last = c.arrivals[len(c.arrivals)-1]
		}
		delay = cfg.Arrival(last, delay)
	}
	if c.arrivals = append(c.arrivals, delay); cfg.FIFO {
		slices.Sort(c.arrivals)
	}
}

func (c *channel[M]) isDue(k int) bool { return k < len(c.arrivals) && c.arrivals[k] <= 0 }

func (c *channel[M]) take(k int) M {
	m := c.messages[k]
	c.messages, c.ages, c.arrivals = slices.Delete(c.messages, k, k+1), slices.Delete(c.ages, k, k+1), slices.Delete(c.arrivals, k, k+1)
	return m
}

// mayTick reports that some message is under way, and none is due or undelayed.
func (s *State[P, M]) mayTick() bool {
	underWay := false
	for i := range s.channels {
		c := &s.channels[i]
		if len(c.arrivals) < len(c.messages) || slices.ContainsFunc(c.arrivals, func(soon int) bool { return soon <= 0 }) {
			return false
		}
		underWay = underWay || len(c.messages) > 0
	}
	return underWay
}

func (s *State[P, M]) tick() {
	for _, c := range s.channels {
		for k := range c.arrivals {
			c.arrivals[k]--
			c.ages[k]++
		}
	}
}

func (s *State[P, M]) crash(id int) {
	var blank P
	s.Crashed[id], s.Processes[id], s.crashesLeft = true, blank, s.crashesLeft-1
	for from := range s.Processes {
		c := &s.channels[from*len(s.Processes)+id]
		c.messages, c.ages, c.arrivals = c.messages[:0], c.ages[:0], c.arrivals[:0]
	}
}

// oldest returns the longest that a message now under way has been.
func (s *State[P, M]) oldest() (age int) {
	for _, c := range s.channels {
		if len(c.ages) > 0 {
			age = max(age, c.ages[0])
		}
	}
	return age
}
