package grid

// The turns of a round are numbered from 1: first one for each route, in which its border is sent,
// and then one for each shard, in which it computes. So all borders of a generation are sent before
// any shard computes the next one, and after every shard has computed this one. That is what
// correcting in lockstep means, and why one step without a loss heals every generation in turn.
//
// The grid's notes correct in another way, which the set-up calls detached: their corrections send
// in one step and compute in the next, on whatever borders they have. Those are out of date by then,
// so their marks go back and forth between the shards after the fault has ended.

// betweenSteps is the value of State.turn while no step is under way.
const betweenSteps = 0

const firstTurn = 1

func turnOfRoute(route int) int { return firstTurn + route }

func (r *rules) turnOfShard(shard int) int { return firstTurn + len(r.routes) + shard }

// shardInTurn returns the shard that is to compute, or false if this is not the turn of any.
func (r *rules) shardInTurn(s *State) (int, bool) {
	shard := s.turn - r.turnOfShard(0)
	return shard, shard >= 0
}

// routeInTurn returns the route that is to send. It must be the turn of one.
func (r *rules) routeInTurn(s *State) route { return r.routes[s.turn-firstTurn] }

// isCorrecting reports whether the round is for a past generation. Otherwise it is the step's last.
func (s *State) isCorrecting() bool { return s.round < s.step }

// roundSends and roundComputes say what a round does. In lockstep, every round does both. Detached
// corrections send in odd steps, and compute in even ones.
func (r *rules) roundSends(s *State) bool {
	return !r.Detached || !s.isCorrecting() || s.step%2 == 1
}

func (r *rules) roundComputes(s *State) bool {
	return !r.Detached || !s.isCorrecting() || s.step%2 == 0
}

// hasWork reports whether the route or shard whose turn it is has anything to do.
func (r *rules) hasWork(s *State) bool {
	if shard, ok := r.shardInTurn(s); ok {
		return r.roundComputes(s) && s.at(shard, s.round) != nil
	}
	way := r.routeInTurn(s)
	g := s.at(way.from, s.round)
	return r.roundSends(s) && g != nil && !g.links[way.senderLink].acknowledged
}

// passTurn moves on to the next turn that has anything to do. If there is none, it ends the step.
func (r *rules) passTurn(s *State) {
	lastTurn := r.turnOfShard(len(s.shards) - 1)
	for {
		switch {
		case s.turn < lastTurn:
			s.turn++
		case s.isCorrecting():
			s.round++
			s.turn = firstTurn
		default:
			s.endStep()
			return
		}
		if r.hasWork(s) {
			return
		}
	}
}
