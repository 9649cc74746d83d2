package grid

import (
	_ "embed"
	"image"

	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec/setups"
)

var (
	//go:embed field.js
	fieldScript string
	//go:embed field.css
	fieldStyle string
)

// These keep a page to a few megabytes.
const (
	mostFrames      = 256
	mostDots        = 2000
	mostTilesAcross = 64
)

// drawnSide is the length of the field's longer side, in the units of the drawing.
const drawnSide = 1000

// field is a run, frame by frame, as field.js reads it.
type field struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Columns and Rows count the tiles of the map. Each is Tile long, and stands for one cell or several.
	Columns int      `json:"columns"`
	Rows    int      `json:"rows"`
	Tile    float64  `json:"tile"`
	Shards  [2]int   `json:"shards"`
	Cells   int      `json:"cells"`
	Frames  []*frame `json:"frames"`
	// One entity in Sample is drawn, and one step in Stride.
	Sample int `json:"sample"`
	Stride int `json:"stride"`

	setup *setups.Grid
	// side is the longer side in the grid's own points, and cellsPerTile counts along one axis.
	side         int
	cellsPerTile int
}

// frame is the field after one step.
type frame struct {
	Step int `json:"step"`
	// Ages has each tile's oldest mark, row by row.
	Ages []int `json:"ages,omitempty"`
	// Cuts has the pairs of shards that a partition parted.
	Cuts [][2]int `json:"cuts,omitempty"`
	// These have an x and a y for each entity: those that are right, those that have strayed, and
	// where the missing ones should be.
	Right   []int `json:"right,omitempty"`
	Strays  []int `json:"strays,omitempty"`
	Missing []int `json:"missing,omitempty"`

	Marked    int64 `json:"marked"`
	Differing int64 `json:"differing"`
	Wrong     int64 `json:"wrong"`
	Lost      int64 `json:"lost"`
	Doubled   int64 `json:"doubled"`
}

// newField returns a field without frames.
func newField(setup *setups.Grid) *field {
	cells := setup.AllCells().Size()
	longer := max(cells.X, cells.Y)
	cellsPerTile := divideUp(longer, mostTilesAcross)
	return &field{
		Width:        drawnSide * cells.X / longer,
		Height:       drawnSide * cells.Y / longer,
		Columns:      divideUp(cells.X, cellsPerTile),
		Rows:         divideUp(cells.Y, cellsPerTile),
		Tile:         drawnSide * float64(cellsPerTile) / float64(longer),
		Shards:       [2]int{setup.Shards.X, setup.Shards.Y},
		Cells:        cells.X * cells.Y,
		Sample:       max(divideUp(setup.Entities, mostDots), 1),
		Stride:       1,
		setup:        setup,
		side:         longer * setup.Radius,
		cellsPerTile: cellsPerTile,
	}
}

func divideUp(a, b int) int { return (a + b - 1) / b }

func (f *field) animation() *page.Animation {
	return &page.Animation{Assets: page.Assets{Script: fieldScript, Style: fieldStyle}, Data: f}
}

// draw adds the frame of the step that a run has just taken, unless that is one of those left out.
func (f *field) draw(r *swarm.Run, c swarm.Comparison) {
	step := r.Now()
	if len(f.Frames) == mostFrames {
		f.dropEveryOtherFrame()
	}
	if len(f.Frames) > 0 && (step-f.Frames[0].Step)%f.Stride != 0 {
		return
	}

	fr := &frame{
		Step:      step,
		Ages:      f.ages(r),
		Cuts:      f.cuts(step - 1),
		Marked:    c.Marked,
		Differing: c.Differing,
		Wrong:     c.Wrong,
		Lost:      c.Lost,
		Doubled:   c.Doubled,
	}
	isStray := map[*swarm.Entity]bool{}
	for _, e := range c.Strays {
		isStray[e] = true
		fr.Strays = f.appendDot(fr.Strays, e.ID, e.At)
	}
	for _, e := range c.Missing {
		fr.Missing = f.appendDot(fr.Missing, e.ID, e.At)
	}
	for e := range r.Entities() {
		if !isStray[e] {
			fr.Right = f.appendDot(fr.Right, e.ID, e.At)
		}
	}
	f.Frames = append(f.Frames, fr)
}

// dropEveryOtherFrame keeps the frames evenly spaced, however long the run gets.
func (f *field) dropEveryOtherFrame() {
	kept := len(f.Frames) / 2
	for i := range kept {
		f.Frames[i] = f.Frames[2*i]
	}
	f.Frames = f.Frames[:kept]
	f.Stride *= 2
}

// ages returns the oldest mark of each tile, or nil if no cell is marked.
func (f *field) ages(r *swarm.Run) []int {
	var ages []int
	for cell, age := range r.Marks() {
		if ages == nil {
			ages = make([]int, f.Columns*f.Rows)
		}
		tile := cell.Div(f.cellsPerTile)
		i := tile.Y*f.Columns + tile.X
		ages[i] = max(ages[i], age)
	}
	return ages
}

// cuts returns the neighbouring shards that a partition parted during a step.
func (f *field) cuts(step int) [][2]int {
	var cuts [][2]int
	for a := range f.Shards[0] * f.Shards[1] {
		for _, b := range f.setup.Neighbours(a) {
			if a < b && f.setup.Cuts(step, a, b) {
				cuts = append(cuts, [2]int{a, b})
			}
		}
	}
	return cuts
}

// appendDot adds an entity's place to a list, if it is among those that are drawn.
func (f *field) appendDot(list []int, id int, at image.Point) []int {
	if id%f.Sample != 0 {
		return list
	}
	// A point is drawn at its middle.
	scale := func(v int) int { return int(drawnSide * (2*int64(v) + 1) / int64(2*f.side)) }
	return append(list, scale(at.X), scale(at.Y))
}
