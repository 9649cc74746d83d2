package workload

import (
	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/spec/setups"
)

// The two LPs of an M/M/1 queue.
const (
	mm1Source = 0
	mm1Server = 1
)

// mm1 is a queue with Poisson arrivals, and one server whose times are exponential. The sample is a
// job's time from its arrival to the end of its service.
type mm1 struct {
	*model
	meanService float64
	// arrivalGap is the mean time between two jobs.
	arrivalGap float64
}

func (m *model) defineMM1(setup *setups.MM1) {
	q := &mm1{model: m, meanService: float64(setup.Service * m.scale)}
	q.arrivalGap = q.meanService / setup.Load

	m.quantity = "time in system"
	m.sampleGap = q.arrivalGap
	m.Links = []pdes.Link{{From: mm1Source, To: mm1Server}}
	m.Init = q.start
	m.Handle = q.handle
}

func (q *mm1) start(lp *lp, _ *station) {
	if lp.ID() == mm1Source {
		lp.Send(mm1Source, exponential(lp, q.arrivalGap), job{kind: generation})
	}
}

func (q *mm1) handle(lp *lp, s *station, j job) {
	s.hash = fold(s.hash, lp.Now(), lp.From(), int(j.kind))

	queue := &s.queues[0]
	switch j.kind {
	case generation:
		lp.Send(mm1Server, 0, job{kind: arrival, born: lp.Now()})
		lp.Send(mm1Source, exponential(lp, q.arrivalGap), j)
	case arrival:
		queue.Push(j)
		if queue.Len() == 1 {
			lp.Send(mm1Server, exponential(lp, q.meanService), job{kind: departure})
		}
	case departure:
		served := queue.Pop()
		q.sample(lp, s, served.born)
		if queue.Len() > 0 {
			lp.Send(mm1Server, exponential(lp, q.meanService), j)
		}
	}
}
