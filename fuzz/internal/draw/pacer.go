package draw

// Pacer picks which actor of a schedule goes next.
//
// Under uniform picks the actors stay close together, and seldom reach the limits at which a
// protocol must hold one back. So the pacer changes its manner from time to time: it also starves
// one actor, or lets one run until it is blocked.
type Pacer struct {
	src    Source
	actors int

	manner manner
	// picksLeft is how many more picks keep this manner.
	picksLeft int
	// starved is the actor that goes only if no other can, or nobody.
	starved int
	// bursting is the actor that a burst goes on with, or nobody.
	bursting int
}

type manner int

const (
	uniform manner = iota
	starving
	bursty
)

const nobody = -1

// NewPacer returns a pacer for the actors from 0 to actors-1.
func NewPacer(src Source, actors int) *Pacer { return &Pacer{src: src, actors: actors} }

// Next mostly returns an actor that is ready. It also tries some without asking, since a wrong
// implementation may let one go that should wait. allBlocked reports that it looked for a ready
// actor and found none.
func (p *Pacer) Next(ready func(actor int) bool) (actor int, allBlocked bool) {
	p.picksLeft--
	if p.picksLeft < 0 {
		p.changeManner()
	}

	if p.manner == bursty && p.bursting != nobody {
		// A burst ends with a try that fails, right at the limit.
		actor = p.bursting
		if !ready(actor) {
			p.bursting = nobody
		}
		return actor, false
	}

	first := p.src.IntN(p.actors)
	if p.triesBlindly(first) {
		return first, false
	}

	actor = p.firstReady(first, ready)
	if actor == nobody {
		return first, true
	}
	p.bursting = actor
	return actor, false
}

func (p *Pacer) changeManner() {
	p.manner = Pick(p.src, uniform, starving, bursty)
	p.picksLeft = Pick(p.src, 5, 20, 100) * (1 + p.actors/8)
	p.starved = p.src.IntN(p.actors)
	if p.manner != starving {
		p.starved = nobody
	}
}

// triesBlindly draws whether an actor goes next whether or not it is ready.
func (p *Pacer) triesBlindly(actor int) bool {
	if p.manner == uniform && OneIn(p.src, 3) {
		return true
	}
	return OneIn(p.src, 8) && actor != p.starved
}

// firstReady goes round the actors from first on, and leaves the starved one for last.
func (p *Pacer) firstReady(first int, ready func(actor int) bool) int {
	for k := range p.actors {
		actor := (first + k) % p.actors
		if actor != p.starved && ready(actor) {
			return actor
		}
	}
	if p.starved != nobody && ready(p.starved) {
		return p.starved
	}
	return nobody
}
