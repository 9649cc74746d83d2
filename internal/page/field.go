package page

import (
	"image"

	"github.com/taktsim/takt/spec/scenario"
)

// Field is a grid's run, frame by frame. Places are in thousandths of the field's longer side.
type Field struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Columns and Rows count the tiles of the map, each of which is Tile long and stands for one cell or several.
	Columns int      `json:"columns"`
	Rows    int      `json:"rows"`
	Tile    float64  `json:"tile"`
	Shards  [2]int   `json:"shards"`
	Cells   int      `json:"cells"`
	Frames  []*Frame `json:"frames"`
	// One entity in Sample is drawn, and one step in Stride.
	Sample int `json:"sample"`
	Stride int `json:"stride"`

	setup         *scenario.Grid
	side, perTile int
}

// Frame is the field after one step.
type Frame struct {
	Step int `json:"step"`
	// Ages has each tile's oldest mark, row by row. Cuts has the pairs of shards that a partition parted.
	Ages []int    `json:"ages,omitempty"`
	Cuts [][2]int `json:"cuts,omitempty"`
	// Each entity is an x and a y: those that are Right, the Strays, and where the Missing should be.
	Right   []int `json:"right,omitempty"`
	Strays  []int `json:"strays,omitempty"`
	Missing []int `json:"missing,omitempty"`

	Marked    int64 `json:"marked"`
	Differing int64 `json:"differing"`
	Wrong     int64 `json:"wrong"`
	Lost      int64 `json:"lost"`
	Doubled   int64 `json:"doubled"`
}

// These keep a page to a few megabytes.
const mostFrames, mostDots, mostTiles = 256, 2000, 64

// NewField returns a field without frames.
func NewField(setup *scenario.Grid) *Field {
	cells := setup.AllCells().Size()
	longer := max(cells.X, cells.Y)
	f := &Field{
		Width: 1000 * cells.X / longer, Height: 1000 * cells.Y / longer, Shards: [2]int{setup.Shards.X, setup.Shards.Y}, Cells: cells.X * cells.Y,
		Sample: max(setup.Entities-1, 0)/mostDots + 1, Stride: 1, setup: setup, side: longer * setup.Radius, perTile: (longer-1)/mostTiles + 1,
	}
	f.Columns, f.Rows, f.Tile = (cells.X-1)/f.perTile+1, (cells.Y-1)/f.perTile+1, 1000*float64(f.perTile)/float64(longer)
	return f
}

// Begin adds the frame of a step, or returns nil if that one is left out. A long run keeps ever fewer.
func (f *Field) Begin(step int) *Frame {
	if len(f.Frames) == mostFrames {
		for i := range mostFrames / 2 {
			f.Frames[i] = f.Frames[2*i]
		}
		f.Frames, f.Stride = f.Frames[:mostFrames/2], 2*f.Stride
	}
	if len(f.Frames) > 0 && (step-f.Frames[0].Step)%f.Stride != 0 {
		return nil
	}
	frame := &Frame{Step: step}
	for a := range f.Shards[0] * f.Shards[1] {
		for _, b := range f.setup.Neighbours(a) {
			if a < b && f.setup.Cuts(step-1, a, b) {
				frame.Cuts = append(frame.Cuts, [2]int{a, b})
			}
		}
	}
	f.Frames = append(f.Frames, frame)
	return frame
}

// Mark adds a cell's inconsistency to the last frame.
func (f *Field) Mark(cell image.Point, age int) {
	frame, tile := f.Frames[len(f.Frames)-1], cell.Y/f.perTile*f.Columns+cell.X/f.perTile
	if frame.Ages == nil {
		frame.Ages = make([]int, f.Columns*f.Rows)
	}
	frame.Ages[tile] = max(frame.Ages[tile], age)
}

// Plot adds an entity to one of a frame's lists, if it is among those drawn.
func (f *Field) Plot(list *[]int, id int, at image.Point) {
	if id%f.Sample == 0 {
		*list = append(*list, int((2000*int64(at.X)+1000)/int64(2*f.side)), int((2000*int64(at.Y)+1000)/int64(2*f.side)))
	}
}
