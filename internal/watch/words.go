package watch

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

var microseconds = hakoniwa.Microseconds()

// shown returns a name from the shared memory in a form that cannot act on a terminal, start a line of
// its own, or hide.
func shown(name string) string {
	isUnprintable := func(r rune) bool { return !unicode.IsGraphic(r) }
	if name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, isUnprintable) {
		return strconv.QuoteToGraphic(name)
	}
	return name
}

func shownList(names []string) string {
	var texts []string
	for _, name := range names {
		texts = append(texts, shown(name))
	}
	return strings.Join(texts, ", ")
}

func wallTime(d time.Duration) string { return d.Round(100 * time.Millisecond).String() }

// word sums a status up in one word.
func word(s *hakoniwa.Status) string {
	switch s.Condition {
	case hakoniwa.Idle:
		return s.State.String()
	case hakoniwa.Held:
		return string(s.HeldBy[0].Cause)
	}
	return string(s.Condition)
}

// progress says how far the run is, and how fast it goes.
func progress(s *hakoniwa.Status) string {
	text := "at " + microseconds.Moment(s.Members[0].Clock)
	if s.Speed != nil && s.Condition == hakoniwa.Healthy {
		text += ", " + report.Figure(*s.Speed) + " times real time"
	}
	return text
}

// explain says what is wrong with a run, if anything, and what lies ahead of it. Stall is the limit on waits.
func explain(s *hakoniwa.Status, stall time.Duration) []string {
	var lines []string
	switch s.Condition {
	case hakoniwa.Deadlocked:
		return explainDeadlock(s)
	case hakoniwa.Unclear:
		return explainUnclear(s)
	case hakoniwa.Held:
		lines = explainHeld(s, stall)
		if s.Hang == nil {
			return lines
		}
	case hakoniwa.NotReset:
		return []string{
			"the run was stopped and started again without a reset, so it waits for ever",
			"  cure: hako-cmd stop, hako-cmd reset, and then hako-cmd start",
		}
	case hakoniwa.Ended:
		return []string{"all of the run's processes are gone; Hakoniwa last said " + s.State.String()}
	case hakoniwa.Idle, hakoniwa.Healthy:
	}
	if s.State == hakoniwa.Failed {
		lines = append(lines, "Hakoniwa has given up: an asset failed to start, stop or reset in time")
	}
	return append(lines, explainForecast(s)...)
}

// assetOf returns the member with which the core hangs.
func assetOf(s *hakoniwa.Status) hakoniwa.Member {
	assets := s.Members[1:]
	return assets[slices.IndexFunc(assets, func(m hakoniwa.Member) bool { return m.Name == s.Hang.Asset })]
}

func explainDeadlock(s *hakoniwa.Status) []string {
	core, asset := s.Members[0], assetOf(s)
	coreName, assetName := shown(core.Name), shown(asset.Name)
	lag := core.Clock - asset.Clock
	why := fmt.Sprintf("whose step of %d us is longer than that", asset.Step)
	switch {
	case asset.Step == 0:
		why = "which is alive and does not step, so its step must be longer than that"
	case asset.IsInferred:
		why += " (inferred from its clock)"
	}
	lines := []string{
		fmt.Sprintf("%s and %s wait for each other, and will for ever", coreName, assetName),
		fmt.Sprintf("  %s is %d us ahead, and max_delay is %d us, so it waits for %s,",
			coreName, lag, s.MaxDelay, assetName),
		"  " + why,
	}
	return append(lines, cureLine(s))
}

func explainUnclear(s *hakoniwa.Status) []string {
	core, asset := s.Members[0], assetOf(s)
	lines := []string{fmt.Sprintf("%s waits for %s, and that is a deadlock if the step of %[2]s is longer than %d us",
		shown(core.Name), shown(asset.Name), core.Clock-asset.Clock)}
	if asset.Step != 0 {
		lines = append(lines, fmt.Sprintf("  a step of %d us would freeze the run at just this time", asset.Step))
	}
	return append(lines, cureLine(s))
}

// cureText is the change that rules out the hang of a status.
func cureText(s *hakoniwa.Status) string {
	core := s.Members[0]
	if s.Hang.Cure == 0 {
		return fmt.Sprintf("make max_delay at least the step of %s; "+
			"in Hakoniwa that is max_delay_usec of hako_conductor_start", shown(s.Hang.Asset))
	}
	return fmt.Sprintf("give %s a max_delay of %d us, the least that cannot hang; %s",
		shown(core.Name), s.Hang.Cure, hakoniwa.SetMaxDelay(core.Step, s.Hang.Cure))
}

func cureLine(s *hakoniwa.Status) string { return "  cure: " + report.WrapCure(cureText(s)) }

func explainHeld(s *hakoniwa.Status, stall time.Duration) []string {
	var names []string
	var causes []string
	for _, holder := range s.HeldBy {
		names = append(names, holder.Name)
		causes = append(causes, "  "+explainCause(holder))
	}
	limit := "the limit is"
	if s.IsStalled {
		limit = "that is past the limit of"
	}
	waiting := "the run has waited"
	if s.State != hakoniwa.Running {
		waiting = "the run is " + s.State.String() + ", and has waited"
	}
	headline := fmt.Sprintf("%s %s for %s; %s %v", waiting, wallTime(s.Waited), shownList(names), limit, stall)
	return append([]string{headline}, causes...)
}

func explainCause(h hakoniwa.Holder) string {
	name := shown(h.Name)
	switch h.Cause {
	case hakoniwa.Dead:
		return fmt.Sprintf("%s is dead: its process %d is gone, and Hakoniwa will wait for ever", name, h.Process)
	case hakoniwa.Paused:
		return fmt.Sprintf("%s is paused: a signal or a debugger has stopped its process %d", name, h.Process)
	case hakoniwa.Slow:
		return fmt.Sprintf("%s is slow: its process %d is alive, but does not go on", name, h.Process)
	default:
		return fmt.Sprintf("%s is silent: it is dead, paused or slow; it was process %d", name, h.Process)
	}
}

func explainForecast(s *hakoniwa.Status) []string {
	if s.Hang != nil {
		return []string{"warning: " + hangAhead(s), "  " + hangBasis(s), cureLine(s)}
	}
	isInferred := func(m hakoniwa.Member) bool { return m.IsInferred || m.Step == 0 }
	switch {
	case s.CannotHang && slices.ContainsFunc(s.Members, isInferred):
		return []string{"it cannot deadlock, by the steps inferred from the clocks"}
	case s.CannotHang:
		return []string{"it cannot deadlock, by the scenario's steps"}
	}
	var unknown []string
	for _, m := range s.Members[1:] {
		if m.Step == 0 {
			unknown = append(unknown, m.Name)
		}
	}
	if unknown == nil {
		return nil
	}
	return []string{"whether it will deadlock is not known without the step of " + shownList(unknown)}
}

func hangAhead(s *hakoniwa.Status) string {
	if s.Hang.At == spec.MaxTicks {
		return "this run would hang, but only after more than 2^62 us"
	}
	return "this run will hang at " + microseconds.Moment(s.Hang.At)
}

func hangBasis(s *hakoniwa.Status) string {
	asset := assetOf(s)
	from := "the scenario's"
	if s.Hang.IsInferred {
		from = "inferred from its clock"
	}
	return fmt.Sprintf("%s and %s will then wait for each other; the step of %[2]s, %d us, is %s",
		shown(s.Members[0].Name), shown(asset.Name), asset.Step, from)
}
