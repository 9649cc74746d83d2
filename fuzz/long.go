package fuzz

import (
	"context"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
)

// longSuite is a suite that has long cases.
type longSuite interface {
	suite.Suite
	suite.LongRunner
}

// longSuiteFor returns the suite of the case with a number if that is a long one, and otherwise nil.
//
// Each suite that has long cases gets one of the last numbers of a default campaign, and the same again
// after every usualCases. They come last so that a bug which a short case can show is reported by one.
func (c *campaign) longSuiteFor(number int) longSuite {
	if c.cfg.ShortOnly {
		return nil
	}

	slot := c.lastLong
	for _, s := range c.suites {
		long, hasLongCases := s.(longSuite)
		if !hasLongCases {
			continue
		}
		if number%usualCases == slot {
			return long
		}
		slot--
	}
	return nil
}

// tryLong runs a long case, or a short one if the pinned set-up is too large for that. Either way the
// coverage says whether anything ran long.
func (c *campaign) tryLong(ctx context.Context, s longSuite, number int, target wire.Target) trial {
	src := c.source(number)
	t := trial{Case: suite.Case{Setup: s.LongSetup(src, c.cfg.Setup)}, suite: s}
	if t.Setup == nil {
		t = c.try(ctx, c.suiteFor(number), number, target)
	} else {
		t.outcome, t.err = s.RunLong(ctx, src, t.Setup, target)
	}

	if t.outcome.Coverage == nil {
		t.outcome.Coverage = suite.Coverage{}
	}
	t.outcome.Coverage.Note(s.LongLabel(), false)
	return t
}
