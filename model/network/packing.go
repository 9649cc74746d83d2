package network

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// A state's slots are the crashes that are left, then each process, and then each channel. A channel
// has a place for as many messages as it can hold, and those that are not in use are 0.

// The slots of a state.
const (
	crashesLeftSlot = iota
	firstProcessSlot
)

// The slots of a process.
const (
	crashedSlot = iota
	firstStateSlot
)

// The slots of a channel.
const (
	messageCountSlot = iota
	arrivalCountSlot
	firstPlaceSlot
)

// The slots of a place in a channel.
const (
	ageSlot = iota
	arrivalSlot
	firstMessageSlot
)

// packer packs the states of one network.
type packer[P, M any] struct {
	process  *spec.Packing[P]
	message  *spec.Packing[M]
	capacity int
	// These are numbers of slots.
	processSize, channelSize, placeSize int
}

func newPacking[P, M any](cfg Config, process *spec.Packing[P], message *spec.Packing[M]) *spec.Packing[State[P, M]] {
	// A rule of the user's may queue each message behind the one before.
	latest := cfg.MaxDelay
	if cfg.Arrival != nil {
		latest *= cfg.Capacity
	}
	placeRanges := slices.Concat([]spec.Range{ageSlot: upTo(latest), arrivalSlot: upTo(latest)}, message.Ranges)
	channelRanges := slices.Concat(
		[]spec.Range{messageCountSlot: upTo(cfg.Capacity), arrivalCountSlot: upTo(cfg.Capacity)},
		slices.Repeat(placeRanges, cfg.Capacity),
	)
	processRanges := slices.Concat([]spec.Range{crashedSlot: upTo(1)}, process.Ranges)
	ranges := slices.Concat(
		[]spec.Range{crashesLeftSlot: upTo(cfg.Crashes)},
		slices.Repeat(processRanges, cfg.Processes),
		slices.Repeat(channelRanges, cfg.Processes*cfg.Processes),
	)

	p := &packer[P, M]{
		process:     process,
		message:     message,
		capacity:    cfg.Capacity,
		processSize: len(processRanges),
		channelSize: len(channelRanges),
		placeSize:   len(placeRanges),
	}
	return &spec.Packing[State[P, M]]{Ranges: ranges, Pack: p.pack, Unpack: p.unpack}
}

func upTo(most int) spec.Range { return spec.Range{Max: int64(most)} }

func (p *packer[P, M]) pack(s *State[P, M], slots []int64) {
	clear(slots)
	slots[crashesLeftSlot] = int64(s.crashesLeft)

	rest := slots[firstProcessSlot:]
	for id := range s.Processes {
		if s.Crashed[id] {
			rest[crashedSlot] = 1
		}
		p.process.Pack(&s.Processes[id], rest[firstStateSlot:])
		rest = rest[p.processSize:]
	}

	for i := range s.channels {
		c := &s.channels[i]
		// Most channels are empty, and their slots are right as they are.
		if len(c.messages) > 0 {
			p.packChannel(c, rest[i*p.channelSize:])
		}
	}
}

// packChannel leaves out the messages that are over the capacity. Their count is then outside its
// range, which makes the search inconclusive.
func (p *packer[P, M]) packChannel(c *channel[M], slots []int64) {
	slots[messageCountSlot] = int64(len(c.messages))
	slots[arrivalCountSlot] = int64(len(c.arrivals))
	for k := range min(len(c.messages), p.capacity) {
		place := slots[firstPlaceSlot+k*p.placeSize:]
		place[ageSlot] = int64(c.ages[k])
		if k < len(c.arrivals) {
			place[arrivalSlot] = int64(c.arrivals[k])
		}
		p.message.Pack(&c.messages[k], place[firstMessageSlot:])
	}
}

func (p *packer[P, M]) unpack(slots []int64, s *State[P, M]) {
	s.crashesLeft = int(slots[crashesLeftSlot])

	rest := slots[firstProcessSlot:]
	for id := range s.Processes {
		s.Crashed[id] = rest[crashedSlot] == 1
		p.process.Unpack(rest[firstStateSlot:], &s.Processes[id])
		rest = rest[p.processSize:]
	}

	for i := range s.channels {
		c := &s.channels[i]
		c.empty()
		if own := rest[i*p.channelSize:]; own[messageCountSlot] > 0 {
			p.unpackChannel(own, c)
		}
	}
}

// unpackChannel fills a channel that is empty.
func (p *packer[P, M]) unpackChannel(slots []int64, c *channel[M]) {
	messages := int(slots[messageCountSlot])
	arrivals := int(slots[arrivalCountSlot])
	c.messages = slices.Grow(c.messages, messages)[:messages]
	for k := range messages {
		place := slots[firstPlaceSlot+k*p.placeSize:]
		c.ages = append(c.ages, int(place[ageSlot]))
		if k < arrivals {
			c.arrivals = append(c.arrivals, int(place[arrivalSlot]))
		}
		p.message.Unpack(place[firstMessageSlot:], &c.messages[k])
	}
}
