package report

import "testing"

func TestNumbersAreGroupedInThrees(t *testing.T) {
	for number, want := range map[int]string{0: "0", 999: "999", 20002: "20,002", -100: "-100", -123456: "-123,456"} {
		if got := Number(number); got != want {
			t.Errorf("%d is written as %s", number, got)
		}
	}
}
