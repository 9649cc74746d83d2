package workload

import (
	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// banyanPorts is the number of inputs of one switch, and of its outputs.
const banyanPorts = 2

// banyan is a network of 2-by-2 switches with output queues. Each switch is an LP, and they are
// numbered stage by stage. The wiring is a butterfly: each stage settles one bit of a cell's
// destination, the highest first. The sample is a cell's time from the first stage to leaving the last.
type banyan struct {
	*model
	stages int
	// rows is the number of switches in a stage.
	rows int
	// cellTime is how long a port takes to send a cell.
	cellTime spec.Ticks
	// linkDelay is the further time to the next stage.
	linkDelay spec.Ticks
	// arrivalGap is the mean time between two new cells at one switch of the first stage.
	arrivalGap float64
}

func (m *model) defineBanyan(setup *setups.Banyan) {
	b := &banyan{
		model:     m,
		stages:    setup.Stages,
		rows:      1 << (setup.Stages - 1),
		cellTime:  setup.Cell * m.scale,
		linkDelay: setup.Link * m.scale,
	}
	b.arrivalGap = float64(b.cellTime) / (banyanPorts * setup.Load)

	m.quantity = "delay of a cell"
	m.sampleGap = b.arrivalGap / float64(b.rows)
	m.Links = b.links()
	m.Init = b.start
	m.Handle = b.handle
}

func (b *banyan) links() []pdes.Link {
	// A network of one stage has no links. Nil would mean that all LPs are linked.
	links := []pdes.Link{}
	for id := range b.LPs - b.rows {
		for port := range banyanPorts {
			links = append(links, pdes.Link{From: id, To: b.successor(id, port), Lookahead: b.linkDelay})
		}
	}
	return links
}

func (b *banyan) stageOf(id int) int { return id / b.rows }

func (b *banyan) inLastStage(id int) bool { return id >= b.LPs-b.rows }

// successor returns the switch that a port leads to. It is in the next stage, and in the same row but
// for the bit that this stage settles.
func (b *banyan) successor(id, port int) int {
	bit := b.rows >> (b.stageOf(id) + 1)
	sameRow := id + b.rows
	return sameRow&^bit | bit*port
}

func (b *banyan) start(lp *lp, _ *station) {
	if b.stageOf(lp.ID()) == 0 {
		lp.Send(lp.ID(), exponential(lp, b.arrivalGap), job{kind: generation})
	}
}

func (b *banyan) handle(lp *lp, s *station, j job) {
	s.hash = fold(s.hash, lp.Now(), lp.From(), int(j.port))

	switch j.kind {
	case generation:
		lp.Send(lp.ID(), exponential(lp, b.arrivalGap), j)
		destination := lp.Rand().Int32N(int32(banyanPorts * b.rows))
		b.enqueue(lp, s, job{born: lp.Now(), port: destination})
	case arrival:
		b.enqueue(lp, s, j)
	default:
		b.depart(lp, s, j)
	}
}

// enqueue puts a cell at the port that its destination calls for, and starts sending if that was free.
func (b *banyan) enqueue(lp *lp, s *station, cell job) {
	stagesLeft := b.stages - 1 - b.stageOf(lp.ID())
	port := (cell.port >> stagesLeft) & 1

	queue := &s.queues[port]
	queue.Push(cell)
	if queue.Len() == 1 {
		lp.Send(lp.ID(), b.cellTime, job{kind: departure, port: port})
	}
}

// depart passes on the cell that a port has finished sending, and starts on the next.
func (b *banyan) depart(lp *lp, s *station, j job) {
	id := lp.ID()
	queue := &s.queues[j.port]

	cell := queue.Pop()
	if b.inLastStage(id) {
		b.sample(lp, s, cell.born)
	} else {
		lp.Send(b.successor(id, int(j.port)), b.linkDelay, cell)
	}

	if queue.Len() > 0 {
		lp.Send(id, b.cellTime, j)
	}
}
