package setups

// YAML implements [Setup].
func (g *Grid) YAML() string {
	w := &yamlWriter{}
	w.printf("protocol: grid\n")
	w.printf("shards: [%d, %d]\n", g.Shards.X, g.Shards.Y)
	w.printf("cells: [%d, %d]\n", g.Cells.X, g.Cells.Y)
	w.printf("radius: %d\n", g.Radius)
	w.printf("entities: %d\n", g.Entities)
	w.printf("until: %d\n", g.Until)
	w.printf("history: %d\n", g.History)
	w.printf("runs: %d\n", g.Runs)
	if g.Detached {
		w.printf("correction: detached\n")
	}

	if len(g.Partitions) > 0 {
		w.printf("partitions:\n")
	}
	for _, p := range g.Partitions {
		w.printf("  - {shards: %s, from: %d, until: %d}\n", yamlList(p.Shards), p.From, p.Until)
	}

	if loss := g.Loss; loss != nil {
		w.printf("loss: {rate: %v, from: %d, until: %d, most: %d}\n", loss.Rate, loss.From, loss.Until, loss.Most)
	}
	return w.String()
}
