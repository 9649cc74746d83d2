package dsaam

// depends is the model's Depends. One node's step never disables another's, and
// the two ends of a buffer commute. So a node depends only on those that could
// enable more of its actions.
func (sys *system) depends(s *State, n int, dst []int) []int {
	switch node := s.Nodes[n]; node.Vertex {
	case Co:
		if len(s.Inputs[node.M].B) == 0 {
			dst = append(dst, sys.inputs[node.M].source)
		}
	case Em:
		for _, i := range sys.flows[node.M].inputs {
			if s.Inputs[i].Owed && sys.isFull(s, i) {
				dst = append(dst, sys.inputs[i].sink)
			}
		}
	case Wa:
		for _, f := range sys.nodes[n].outputs {
			if sys.isSettled(s, f) && !sys.mayBeginEmitting(s, f) {
				dst = append(dst, sys.flows[f].To...)
			}
		}
	}
	return dst
}
