package network

import "slices"

// State is the whole network. Its lists are indexed by process.
type State[P, M any] struct {
	// Processes has the state of each. That of a crashed process is the zero P.
	Processes []P
	Crashed   []bool

	// channels is ordered by sender, and then by receiver.
	channels []channel[M]
	// crashesLeft is the rest of the budget.
	crashesLeft int
}

func (s *State[P, M]) process(id int) Process[P, M] {
	return Process[P, M]{ID: id, State: &s.Processes[id], all: s}
}

func (s *State[P, M]) channel(from, to int) *channel[M] {
	return &s.channels[from*len(s.Processes)+to]
}

// undelayed returns the first channel that has a message without a delay, or nil. While there is
// one, no process acts and no time passes, so that sending and drawing the delay are as one step.
func (s *State[P, M]) undelayed() *channel[M] {
	for i := range s.channels {
		if c := &s.channels[i]; c.hasUndelayed() {
			return c
		}
	}
	return nil
}

// mayTick reports that some message is under way, and that none is due or without a delay.
func (s *State[P, M]) mayTick() bool {
	isUnderWay := false
	for i := range s.channels {
		c := &s.channels[i]
		if c.hasUndelayed() || c.hasDue() {
			return false
		}
		if len(c.messages) > 0 {
			isUnderWay = true
		}
	}
	return isUnderWay
}

// crash stops a process for good. It loses its state, and the messages that are on their way to
// it. Those that it has sent still arrive.
func (s *State[P, M]) crash(id int) {
	var blank P
	s.Processes[id] = blank
	s.Crashed[id] = true
	s.crashesLeft--
	for from := range s.Processes {
		s.channel(from, id).empty()
	}
}

// oldestAge returns for how many ticks the oldest message has been under way, or 0 if none is.
func (s *State[P, M]) oldestAge() int {
	age := 0
	for _, c := range s.channels {
		if len(c.ages) > 0 {
			age = max(age, c.ages[0])
		}
	}
	return age
}

// channel holds the messages from one process to another.
type channel[M any] struct {
	// messages is in the order of sending.
	messages []M
	// ages says for how many ticks each message has been under way.
	ages []int
	// arrivals says in how many ticks each message arrives. It is shorter than messages while the
	// newest have no delay yet. Under FIFO it is sorted, whichever message drew which delay.
	arrivals []int
}

func (c *channel[M]) put(m M) {
	c.messages = append(c.messages, m)
	c.ages = append(c.ages, 0)
}

func (c *channel[M]) hasUndelayed() bool { return len(c.arrivals) < len(c.messages) }

// setDelay gives a delay to the first message that has none.
func (c *channel[M]) setDelay(cfg *Config, delay int) {
	arrival := delay
	if cfg.Arrival != nil {
		last := 0
		if len(c.arrivals) > 0 {
			last = c.arrivals[len(c.arrivals)-1]
		}
		arrival = cfg.Arrival(last, delay)
	}
	c.arrivals = append(c.arrivals, arrival)
	if cfg.FIFO {
		slices.Sort(c.arrivals)
	}
}

// isDue reports whether there is a message at this place, and its time has come.
func (c *channel[M]) isDue(place int) bool { return place < len(c.arrivals) && c.arrivals[place] <= 0 }

func (c *channel[M]) hasDue() bool {
	for _, arrival := range c.arrivals {
		if arrival <= 0 {
			return true
		}
	}
	return false
}

// take removes the message at this place, and returns it.
func (c *channel[M]) take(place int) M {
	m := c.messages[place]
	c.messages = slices.Delete(c.messages, place, place+1)
	c.ages = slices.Delete(c.ages, place, place+1)
	c.arrivals = slices.Delete(c.arrivals, place, place+1)
	return m
}

// tick lets one tick pass. Every message must have its delay.
func (c *channel[M]) tick() {
	for place := range c.arrivals {
		c.arrivals[place]--
		c.ages[place]++
	}
}

// empty removes all messages, and keeps the memory.
func (c *channel[M]) empty() {
	c.messages = c.messages[:0]
	c.ages = c.ages[:0]
	c.arrivals = c.arrivals[:0]
}
