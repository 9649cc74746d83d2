package grid

import (
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The largest grid that New takes.
const (
	mostShards   = 9
	mostCells    = 64
	mostEntities = 32
	mostSteps    = 32
)

// modelSeed places and steers the entities of every model.
const modelSeed = 1

// New returns the model of a grid of up to 9 shards, 64 cells, 32 entities and 32 steps. Its
// entities are those of a run with the seed 1. Partitions happen as the set-up says. While the
// set-up has a loss, any message may be lost, whatever the rate.
//
// The actors are the clock, which begins each step, and then the shards.
func New(setup *setups.Grid) (spec.Model[State], error) {
	if err := setup.Validate(); err != nil {
		return spec.Model[State]{}, err
	}
	if err := requireSmall(setup); err != nil {
		return spec.Model[State]{}, err
	}

	r := newRules(setup, modelSeed)
	m := spec.Model[State]{
		Init:       r.initial,
		Actions:    r.actions(),
		Properties: newJudge(r).properties(),
		Vars:       r.vars(),
		Packing:    r.packing(),
		Blocked:    r.explainBlocked,
		Now:        func(s *State) spec.Ticks { return spec.Ticks(s.step) },
	}
	claim.Ends(&m, "every shard can always advance", func(s *State) bool { return s.step == setup.Until })
	return m, nil
}

func requireSmall(setup *setups.Grid) error {
	shards := setup.Shards.X * setup.Shards.Y
	cells := shards * setup.Cells.X * setup.Cells.Y
	if shards <= mostShards && cells <= mostCells && setup.Entities <= mostEntities && setup.Until <= mostSteps {
		return nil
	}
	const format = "a grid can be checked up to a limit of %d shards, %d cells, %d entities and %d steps, " +
		"as in examples/grid; a larger one is for run, and for fuzz grid --scenario"
	return fmt.Errorf(format, mostShards, mostCells, mostEntities, mostSteps)
}

func nameOf(shard int) string { return "shard " + strconv.Itoa(shard) }

func (r *rules) actions() []spec.Action[State] {
	actions := []spec.Action[State]{{Name: "next step", Actor: "clock", Guard: r.mayBeginStep, Effect: r.beginStep}}
	for shard := range r.neighbours {
		own := r.computeActions(shard)
		for i, way := range r.routes {
			if way.from == shard {
				own = append(own, r.sendActions(i)...)
			}
		}
		for _, action := range own {
			action.Actor = nameOf(shard)
			action.Name = action.Actor + ": " + action.Name
			actions = append(actions, action)
		}
	}
	return actions
}

// computeActions returns one rule under two names, so that a trace shows which steps are corrections.
func (r *rules) computeActions(shard int) []spec.Action[State] {
	compute := func(s *State) { r.compute(s, shard) }
	return []spec.Action[State]{{
		Name:   "advance",
		Guard:  func(s *State) bool { return r.mayCompute(s, shard) && !s.isCorrecting() },
		Effect: compute,
	}, {
		Name:   "correct",
		Guard:  func(s *State) bool { return r.mayCompute(s, shard) && s.isCorrecting() },
		Effect: compute,
	}}
}

// sendActions returns an action for each thing that can happen to a border on the route with this index.
func (r *rules) sendActions(index int) []spec.Action[State] {
	way := r.routes[index]
	turn := turnOfRoute(index)
	receiver := nameOf(way.to)
	isCut := func(s *State) bool { return s.turn == turn && r.Cuts(s.step, way.from, way.to) }
	isOpen := func(s *State) bool { return s.turn == turn && !r.Cuts(s.step, way.from, way.to) }
	lossRate := 0.0
	if r.Loss != nil {
		lossRate = r.Loss.Rate
	}

	return []spec.Action[State]{{
		Name:   "cut off from " + receiver,
		Guard:  isCut,
		Effect: func(s *State) { r.send(s, borderLost) },
	}, {
		Name:   "border to " + receiver,
		Guard:  isOpen,
		Effect: func(s *State) { r.send(s, delivered) },
	}, {
		Name:   "border to " + receiver + " is lost",
		Guard:  func(s *State) bool { return isOpen(s) && r.mayLose(s) },
		Effect: func(s *State) { r.lose(s, borderLost) },
		Chance: lossRate,
	}, {
		// Only a final border has an acknowledgement to lose.
		Name:   "ack from " + receiver + " is lost",
		Guard:  func(s *State) bool { return isOpen(s) && r.mayLose(s) && r.border(s, way).isFinal() },
		Effect: func(s *State) { r.lose(s, ackLost) },
		Chance: lossRate,
	}}
}

// mayLose reports whether the set-up allows another message to be lost at random in this step.
func (r *rules) mayLose(s *State) bool {
	if !r.IsLossy(s.step) {
		return false
	}
	return r.Loss.Most == 0 || s.losses < r.Loss.Most
}

// lose is send with a random loss. It counts the loss only if there is a bound, since otherwise
// the count would tell apart states that behave alike.
func (r *rules) lose(s *State, result outcome) {
	if r.Loss.Most > 0 {
		s.losses++
	}
	r.send(s, result)
}

func (r *rules) explainBlocked(s *State, actor int) string {
	shard, ok := r.shardInTurn(s)
	if !ok {
		return "it is not its turn"
	}
	// Actor 0 is the clock.
	if actor != 1+shard {
		return "the step needs " + nameOf(shard)
	}
	return fmt.Sprintf("its history is full, at the limit of %d", r.History)
}

// vars are what a trace shows: the step, and each shard's marks and entities.
func (r *rules) vars() []spec.Var[State] {
	vars := []spec.Var[State]{{Name: "step", Value: func(s *State) any { return int64(s.step) }}}
	for shard := range r.neighbours {
		vars = append(vars,
			spec.Var[State]{Name: nameOf(shard), Value: func(s *State) any { return r.drawHistory(s, shard) }},
			spec.Var[State]{Name: nameOf(shard) + " owns", Value: func(s *State) any { return r.listOwned(s, shard) }},
		)
	}
	return vars
}

// drawHistory shows each generation that a shard holds by its number and its marks: "2:...1 3:..12".
func (r *rules) drawHistory(s *State, shard int) string {
	sh := s.shards[shard]
	var pictures []string
	for i := range sh.history {
		pictures = append(pictures, fmt.Sprintf("%d:%s", sh.oldest+i, drawMarks(&sh.history[i], r.CellsOf(shard))))
	}
	return strings.Join(pictures, " ")
}

// drawMarks shows a cell as its age, up to 9, or as a dot if it has no mark. Slashes part the rows.
func drawMarks(g *generationState, cells image.Rectangle) string {
	const symbols = ".123456789"
	var picture []byte
	for y := cells.Min.Y; y < cells.Max.Y; y++ {
		if y > cells.Min.Y {
			picture = append(picture, '/')
		}
		for x := cells.Min.X; x < cells.Max.X; x++ {
			age := g.ageOf(image.Pt(x, y))
			picture = append(picture, symbols[min(age, len(symbols)-1)])
		}
	}
	return string(picture)
}

// listOwned shows the IDs that a shard owns in its newest generation, even if the step that made
// that one is not yet complete.
func (r *rules) listOwned(s *State, shard int) string {
	history := s.shards[shard].history
	newest := history[len(history)-1]
	var ids []int
	for _, e := range within(newest.entities, r.areaOf(shard)) {
		ids = append(ids, e.ID)
	}
	return fmt.Sprint(ids)
}
