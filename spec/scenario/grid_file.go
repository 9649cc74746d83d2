package scenario

import (
	"image"
	"slices"

	"github.com/taktsim/takt/spec/internal/yamldoc"
)

func decodeGrid(root yamldoc.Node) (Setup, []string, error) {
	g, f := &Grid{Radius: DefaultRadius, History: DefaultHistory, Runs: 1}, newForm()
	top := f.open(root, "a grid scenario", g, "protocol shards! cells! radius entities! until! history runs correction partitions loss $schema")
	pair := func(key string, p *image.Point) {
		if both := top.numbers(key); len(both) == 2 {
			*p = image.Pt(both[0], both[1])
			top.places[&p.X], top.places[&p.Y] = top.places[&both[0]], top.places[&both[1]]
		} else if top.has(key) {
			top.fail(top.Get(key).Errorf("%s must be two numbers, across and down, as in [3, 2]", key))
		}
	}
	pair("shards", &g.Shards)
	pair("cells", &g.Cells)
	top.count("radius", &g.Radius)
	top.count("entities", &g.Entities)
	top.count("until", &g.Until)
	top.count("history", &g.History)
	top.count("runs", &g.Runs)
	g.Detached = top.is("correction", "lockstep", "detached")
	g.Partitions = list(top, "partitions", "a partition", "shards! from until", func(s section, p *Partition) {
		p.Shards, p.Until = s.numbers("shards"), MaxSteps
		s.count("from", &p.From)
		s.count("until", &p.Until)
	})
	g.Loss = optional(top, "loss", Loss{Until: MaxSteps}, "rate! from until most", func(s section, l *Loss) {
		s.fraction("rate", &l.Rate)
		s.count("from", &l.From)
		s.count("until", &l.Until)
		s.count("most", &l.Most)
	})
	var notes []string
	if (g.Loss != nil && g.Loss.From >= g.Until) || slices.ContainsFunc(g.Partitions, func(p Partition) bool { return p.From >= g.Until }) {
		notes = append(notes, "a fault begins only after until")
	}
	return g, notes, f.validate(g, root)
}
