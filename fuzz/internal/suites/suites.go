package suites

import (
	"github.com/taktsim/takt/fuzz/internal/countup"
	"github.com/taktsim/takt/fuzz/internal/dsaam"
	"github.com/taktsim/takt/fuzz/internal/grid"
	"github.com/taktsim/takt/fuzz/internal/pdes"
	"github.com/taktsim/takt/fuzz/internal/suite"
)

// All has one line for each protocol.
var All = []*suite.Protocol{
	countup.Protocol,
	dsaam.Protocol,
	grid.Protocol,
	pdes.Protocol,
}
