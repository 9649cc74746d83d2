package hakoniwa

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// standoff is what the clocks alone say of a deadlock between the core and an asset that blocks it.
type standoff struct {
	// isPossible is false if the asset is free to step, whatever its step may be.
	isPossible bool
	// step is the only one with which it is not, or 0.
	step spec.Ticks
}

// standoffKey is all that a standoff depends on.
type standoffKey struct {
	core                 core
	clock, lag, multiple spec.Ticks
}

func (m *Monitor) standoffWith(h *assetHistory) standoff {
	key := standoffKey{core: m.sample.core(), clock: m.sample.Clock, lag: m.lagOf(h), multiple: h.steps.multiple}
	return h.standoff.get(key, func() standoff {
		if key.multiple == 0 {
			// It has never moved, so its step may be as long as any.
			return standoff{isPossible: true}
		}
		steps, isComplete := key.core.stepsThatFreeze(key.clock, key.lag, key.multiple)
		if len(steps) == 1 {
			return standoff{isPossible: true, step: steps[0]}
		}
		return standoff{isPossible: len(steps) > 0 || !isComplete}
	})
}

// deadlockWith returns the deadlock that the core may be in with an asset that blocks it, or nil.
//
// With the asset's step, that is certain if the theorems have the run freeze at just this time. Without
// it, the heartbeat tells: an asset that keeps asking the core for its time, and does not step, must
// find its step too long. A copy does not show that.
func (m *Monitor) deadlockWith(h *assetHistory) (hang *Hang, isCertain bool) {
	if !m.isCopy && m.waitedFor(h) < m.leastWait() {
		return nil, false
	}
	hang = &Hang{Asset: h.Name, At: m.sample.Clock}
	if step := m.givenStep(h); step != 0 {
		f := m.freezeOf(h, step)
		if step <= m.lagOf(h) || !f.happens || f.at != m.sample.Clock {
			return nil, false
		}
		hang.Cure = f.cure
		return hang, true
	}

	found := m.standoffWith(h)
	if !found.isPossible {
		return nil, false
	}
	if found.step != 0 {
		hang.IsInferred = true
		hang.Cure = m.freezeOf(h, found.step).cure
	}
	return hang, m.isBeating(h)
}

// reportDeadlock puts a deadlock with an asset in place of the forecast.
func (m *Monitor) reportDeadlock(s *Status, h *assetHistory, hang *Hang, condition Condition) {
	if s.Hang != nil && hang.Cure != 0 {
		// The cure must serve the other assets too.
		hang.Cure = max(hang.Cure, s.Hang.Cure)
	}
	s.Condition = condition
	s.Hang = hang
	s.CannotHang = false

	asset := &s.Members[1+slices.Index(m.assets, h)]
	if hang.IsInferred {
		asset.Step = m.standoffWith(h).step
		asset.IsInferred = true
	}
	if condition == Deadlocked {
		asset.WaitsFor = []string{m.coreName()}
	}
}

// forecastKey is all that a freeze depends on.
type forecastKey struct {
	core      core
	assetStep spec.Ticks
}

func (m *Monitor) freezeOf(h *assetHistory, step spec.Ticks) freeze {
	key := forecastKey{core: m.sample.core(), assetStep: step}
	return h.forecast.get(key, func() freeze { return key.core.freezeWith(step) })
}

// isConfigured reports whether the conductor has set the core's step and max_delay.
func (m *Monitor) isConfigured() bool { return m.sample.Step > 0 && m.sample.MaxDelay > 0 }

// isCredible reports whether an asset can have this step. It cannot if its clock is no multiple of the
// step, or if the run would have frozen before now.
func (m *Monitor) isCredible(h *assetHistory, step spec.Ticks) bool {
	if h.steps.multiple%step != 0 {
		return false
	}
	if !m.isConfigured() {
		return true
	}
	f := m.freezeOf(h, step)
	return !f.happens || f.at >= m.sample.Clock
}

// givenStep returns the step that the scenario gives an asset, or 0 if it gives none that is credible.
func (m *Monitor) givenStep(h *assetHistory) spec.Ticks {
	step := m.opts.Scenario.stepOf(h.Name)
	if step == 0 || !m.isCredible(h, step) {
		return 0
	}
	return step
}

// stepOf returns an asset's step, or 0 if that is not known.
func (m *Monitor) stepOf(h *assetHistory) (step spec.Ticks, isInferred bool) {
	if given := m.givenStep(h); given != 0 {
		return given, false
	}
	if h.steps.isSettled() && m.isCredible(h, h.steps.multiple) {
		return h.steps.multiple, true
	}
	return 0, false
}

// forecast finds the first hang that lies ahead, or that there is none.
//
// An asset that cannot hang with some step cannot with a divisor of it either. So a mere multiple of its
// step is enough to rule a hang out, while foretelling one takes the step itself.
func (m *Monitor) forecast(s *Status) {
	if !m.isConfigured() {
		return
	}
	s.CannotHang = len(m.assets) > 0
	var cure spec.Ticks
	for _, h := range m.assets {
		step, isInferred := m.stepOf(h)
		if step == 0 {
			multiple := h.steps.multiple
			if multiple == 0 || multiple > m.sample.core().largestLag() || m.freezeOf(h, multiple).happens {
				s.CannotHang = false
			}
			continue
		}
		f := m.freezeOf(h, step)
		if !f.happens {
			continue
		}
		s.CannotHang = false
		cure = max(cure, f.cure)
		if s.Hang == nil || f.at < s.Hang.At {
			s.Hang = &Hang{Asset: h.Name, At: f.at, IsInferred: isInferred}
		}
	}
	if s.Hang != nil {
		s.Hang.Cure = cure
	}
}
