package dsaam

// depends is the model's Depends. It appends to dst the nodes on which the next step of node n
// depends. A reduced search trusts it, so a node that is left out can hide a violation.
//
// One node's step never disables another's, and steps at the two ends of a buffer commute. So a
// node depends only on those that could enable more of its actions.
func (sys *system) depends(s *State, n int, dst []int) []int {
	switch node := s.Nodes[n]; node.Vertex {
	case Co:
		// The source could send the message that it waits for.
		if len(s.Inputs[node.M].B) == 0 {
			dst = append(dst, sys.inputs[node.M].source)
		}

	case Em:
		// A sink could make room for its message.
		for _, i := range sys.flows[node.M].inputs {
			if s.Inputs[i].Owed && sys.isFull(s, i) {
				dst = append(dst, sys.inputs[i].sink)
			}
		}

	case Wa:
		// The sinks of an event flow could let it respond, by making a request or by making room.
		for _, f := range sys.nodes[n].outputs {
			if sys.isSettled(s, f) && !sys.mayBeginEmitting(s, f) {
				dst = append(dst, sys.flows[f].To...)
			}
		}
	}
	return dst
}
