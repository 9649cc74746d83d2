package remote

import "slices"

// shareWaits puts into this part's hello the waits that a deadlock would consist of: those of nodes
// that lack a message on a flow which needs no time to pass.
func (r *dsaamRun[P]) shareWaits() {
	var waits []wait
	for _, n := range r.nodes {
		task := n.Next()
		if task.Emits || task.Time >= r.Until {
			continue
		}
		f := r.flows[task.Flow]
		if f.IsInstant() && !f.hasMessageFor(n.sinks[task.Port]) {
			waits = append(waits, wait{Node: r.Setup.Nodes[n.index], For: r.Setup.Nodes[f.From], Time: task.Time})
		}
	}

	r.session.mu.Lock()
	defer r.session.mu.Unlock()
	r.session.own.Waits = waits
}

// findCircularWait looks for waits that form a circle at one timestamp, and returns nil if none do.
//
// The waits come from hellos that were sent at different moments, and some may be over. Yet such a
// circle is a deadlock however old they are. Each wait says that one message cannot be sent before
// another, which stays true for ever, and around a circle a message would have to precede itself.
func findCircularWait(r *roster) *Halt {
	waitOf := map[string]wait{}
	for _, p := range r.peers {
		for _, w := range p.Waits {
			waitOf[w.Node] = w
		}
	}

	visited := map[string]bool{}
	for _, name := range r.names {
		if circle := followWaits(waitOf, name, visited); circle != nil {
			reason := "deadlock: each of " + quoteNames(circle) + " waits for a message from the next, at one timestamp"
			return &Halt{Reason: reason, Deadlock: true}
		}
	}
	return nil
}

// followWaits goes from a node to the one that it waits for, and so on while the timestamp stays the
// same. It returns the circle that it runs into, if any. A node has one wait at most, so a path that
// meets a node visited by an earlier call can lead to nothing new.
func followWaits(waitOf map[string]wait, start string, visited map[string]bool) []string {
	var path []string
	timestamp := waitOf[start].Time
	node := start
	for !visited[node] {
		w, isWaiting := waitOf[node]
		if !isWaiting || w.Time != timestamp {
			return nil
		}
		visited[node] = true
		path = append(path, node)
		node = w.For
	}

	if first := slices.Index(path, node); first >= 0 {
		return path[first:]
	}
	return nil
}
