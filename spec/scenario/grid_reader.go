package scenario

import (
	_ "embed"
	"image"

	"github.com/taktsim/takt/spec/internal/yamldoc"
	"github.com/taktsim/takt/spec/setups"
)

//go:embed grid_schema.json
var gridSchema string

var gridReader = reader{
	protocol: "grid",
	read:     readGrid,
	schema:   gridSchema,
	sections: []string{"loss", "partitions"},
}

func readGrid(root yamldoc.Node) (Setup, []string, error) {
	g := &setups.Grid{Radius: setups.DefaultRadius, History: setups.DefaultHistory, Runs: 1}
	f := newForm(root)
	top := f.open(root, "a grid scenario", g,
		"protocol", "shards", "cells", "radius", "entities", "until", "history", "runs",
		"correction", "partitions", "loss", "$schema")
	top.require("shards", "cells", "entities", "until")

	readSize(top, "shards", &g.Shards)
	readSize(top, "cells", &g.Cells)
	top.readInt("radius", &g.Radius)
	top.readInt("entities", &g.Entities)
	top.readInt("until", &g.Until)
	top.readInt("history", &g.History)
	top.readInt("runs", &g.Runs)
	top.readFlag("correction", &g.Detached, "lockstep", "detached")
	g.Partitions = readList(top, "partitions", readPartition)
	g.Loss = readOptional(top, "loss", readLoss)

	if err := f.validate(g); err != nil {
		return nil, nil, err
	}
	if hasFaultAfterEnd(g) {
		return g, []string{"a fault begins only after until"}, nil
	}
	return g, nil, nil
}

// readSize reads two numbers, across and down.
func readSize(s section, key string, size *image.Point) {
	n, ok := s.lookUp(key)
	if !ok {
		return
	}
	var numbers []int
	s.readInts(key, &numbers)
	if len(numbers) != 2 {
		s.keepFirst(n.Errorf("%s must be two numbers, across and down, as in [3, 2]", key))
		return
	}

	*size = image.Pt(numbers[0], numbers[1])
	items := n.Items()
	s.places[&size.X] = items[0]
	s.places[&size.Y] = items[1]
}

func readPartition(f *form, n yamldoc.Node, partition *setups.Partition) {
	partition.Until = setups.MaxSteps

	s := f.open(n, "a partition", partition, "shards", "from", "until")
	s.require("shards")
	s.readInts("shards", &partition.Shards)
	s.readInt("from", &partition.From)
	s.readInt("until", &partition.Until)
}

func readLoss(f *form, n yamldoc.Node, loss *setups.Loss) {
	loss.Until = setups.MaxSteps

	s := f.open(n, "loss", loss, "rate", "from", "until", "most")
	s.require("rate")
	s.readFraction("rate", &loss.Rate)
	s.readInt("from", &loss.From)
	s.readInt("until", &loss.Until)
	s.readInt("most", &loss.Most)
}

func hasFaultAfterEnd(g *setups.Grid) bool {
	for _, partition := range g.Partitions {
		if partition.From >= g.Until {
			return true
		}
	}
	return g.Loss != nil && g.Loss.From >= g.Until
}
