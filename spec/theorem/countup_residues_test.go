package theorem

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/test/seeded"
)

func firstInWindowInTicks(a, m, lo, hi ticks) (ticks, bool) {
	k, exists := firstInWindow(fromTicks(a), fromTicks(m), fromTicks(lo), fromTicks(hi))
	return k.capped(), exists
}

func leastResidueInTicks(a, b, m, n ticks) ticks {
	return leastResidue(fromTicks(a), fromTicks(b), fromTicks(m), fromTicks(n)).capped()
}

// walkToWindow is firstInWindow by brute force. It returns m if the window is never reached.
func walkToWindow(a, m, lo, hi ticks) ticks {
	k := ticks(0)
	for k < m && (a*k%m < lo || a*k%m > hi) {
		k++
	}
	return k
}

func TestLeastResidueMatchesBruteForce(t *testing.T) {
	for m := ticks(1); m <= 24; m++ {
		for a := range m + 2 {
			for lo := range m {
				least := m
				for n := ticks(1); n <= m+1; n++ {
					least = min(least, (a*(n-1)+lo)%m)
					if got := leastResidueInTicks(a, lo, m, n); got != least {
						t.Fatalf("leastResidue(%d, %d, %d, %d) = %d, want %d", a, lo, m, n, got, least)
					}
				}
			}
		}
	}
}

func TestFirstInWindowMatchesBruteForce(t *testing.T) {
	for m := ticks(1); m <= 24; m++ {
		for a := range m + 2 {
			for lo := range m {
				for hi := lo; hi < m; hi++ {
					want := walkToWindow(a, m, lo, hi)
					got, exists := firstInWindowInTicks(a, m, lo, hi)
					if exists != (want < m) || (exists && got != want) {
						t.Fatalf("firstInWindow(%d, %d, %d, %d) = %d, %v, want %d", a, m, lo, hi, got, exists, want)
					}
				}
			}
		}
	}
}

// The two functions check each other where products need 128 bits.
func TestModularSearchesAgreeOnHugeNumbers(t *testing.T) {
	seeded.Check(t, 2000, func(t *rapid.T) {
		m := rapid.Int64Range(1<<40, 1<<60).Draw(t, "m")
		a := rapid.Int64Range(1<<30, 1<<60).Draw(t, "a")
		lo := m - rapid.Int64Range(1, m-1).Draw(t, "width")
		k, exists := firstInWindowInTicks(ticks(a), ticks(m), ticks(lo), ticks(m-1))
		if exists {
			product := new(big.Int).Mul(big.NewInt(a), big.NewInt(int64(k)))
			residue := new(big.Int).Mod(product, big.NewInt(m))
			if residue.Int64() < lo {
				t.Fatalf("%d is not in the window", k)
			}
		} else {
			k = ticks(m)
		}
		if highest := m - 1 - int64(leastResidueInTicks(-ticks(a), -1, ticks(m), k)); highest >= lo {
			t.Fatalf("the window is reached before %d", k)
		}
	})
}
