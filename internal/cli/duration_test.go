package cli

import (
	"testing"
	"time"
)

func TestWallTimesAreReadAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "30": 30 * time.Second, "0.5": time.Second / 2, "1e3": 1000 * time.Second,
		"5m": 5 * time.Minute, "1h30m": 90 * time.Minute, "5min": 5 * time.Minute, "5 s": 5 * time.Second,
		"2 minutes": 2 * time.Minute, "1 Hour": time.Hour, "1.5 days": 36 * time.Hour, "1d": 24 * time.Hour,
		"10 fps": time.Second / 10, "1/3s": 333_333_334, "1e-12 s": 1,
	} {
		if got, err := parseWallTime(text); got != want || err != nil {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-1", "-1s", "-1 day", "soon", "NaN", "inf", "5 parsecs", "200000 days"} {
		if got, err := parseWallTime(text); err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}
