package theorem

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

func TestIntegersAgreeWithBigOnesAroundTheLimitOfAWord(t *testing.T) {
	var numbers []*big.Int
	for _, bits := range []uint{0, 1, 31, 61, 62, 63, 64, 100} {
		for offset := int64(-1); offset <= 1; offset++ {
			x := new(big.Int).Lsh(big.NewInt(1), bits)
			x.Add(x, big.NewInt(offset))
			numbers = append(numbers, x, new(big.Int).Neg(x))
		}
	}
	for _, x := range numbers {
		for _, y := range numbers {
			a, b := fromBig(x), fromBig(y)
			expect := func(what string, got integer, want *big.Int) {
				if got.toBig().Cmp(want) != 0 || (got.large == nil) != (fromBig(want).large == nil) {
					t.Errorf("%v %s %v is %v, want %v", x, what, y, got.toBig(), want)
				}
			}
			expect("plus", a.plus(b), new(big.Int).Add(x, y))
			expect("minus", a.minus(b), new(big.Int).Sub(x, y))
			expect("times", a.times(b), new(big.Int).Mul(x, y))
			expect("compared with", fromTicks(ticks(a.compare(b))), big.NewInt(int64(x.Cmp(y))))
			if y.Sign() > 0 {
				expect("over", a.over(b), new(big.Int).Div(x, y))
				expect("mod", a.mod(b), new(big.Int).Mod(x, y))
			}
		}
	}
}

const longestRandomTime = 24

func randomTree(random *rand.Rand) *setups.Countup {
	setup := &setups.Countup{
		Guard:   setups.Guard(random.IntN(2)),
		Advance: setups.Advance(random.IntN(4) / 3),
		Report:  setups.Report(random.IntN(4) / 3),
	}
	var cores []int
	for i := range 2 + random.IntN(3) {
		member := setups.Member{Name: fmt.Sprint("m", i), Step: 1 + ticks(random.IntN(9)), Parent: -1}
		if i > 0 {
			member.Parent = cores[random.IntN(len(cores))]
		}
		if i == 0 || random.IntN(3) == 0 {
			member.MaxDelay = 1 + ticks(random.IntN(longestRandomTime))
			cores = append(cores, i)
		}
		setup.Members = append(setup.Members, member)
	}
	return setup
}

// scaledTimes returns the multiples of a factor, so that a small time is the index of its multiple.
func scaledTimes(factor *big.Int) []*big.Int {
	var times []*big.Int
	for i := range int64(longestRandomTime + 1) {
		times = append(times, new(big.Int).Mul(factor, big.NewInt(i)))
	}
	return times
}

func mustProve(t *testing.T, setup *setups.Countup, times []*big.Int) *BigProof {
	t.Helper()
	proof, err := CountupBig(setup, times)
	if err != nil {
		t.Fatal(err)
	}
	return proof
}

func TestScalingATreeBeyond64BitsChangesNoVerdict(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	factor := new(big.Int).Exp(big.NewInt(7), big.NewInt(30), nil)
	isScaled := func(large, small *big.Int) bool { return new(big.Int).Mul(small, factor).Cmp(large) == 0 }
	hangs := 0
	for range 3000 {
		setup := randomTree(random)
		small := mustProve(t, setup, nil)
		large := mustProve(t, setup, scaledTimes(factor))
		hasTails := setup.Report == setups.Tail

		for i, got := range large.Result.Findings {
			want := small.Result.Findings[i].Status
			mayBeOpen := hasTails || (setup.Guard == setups.Current && (got.Name == "c.5" || got.Name == "tier-bound"))
			isOpen := want == spec.Inconclusive || (mayBeOpen && got.Status == spec.Inconclusive)
			if got.Trace != nil || (got.Status != want && !isOpen) {
				t.Fatalf("%s is %+v, want %v and no trace, for\n%s", got.Name, got, want, setup.YAML())
			}
		}
		if hasTails {
			continue
		}
		if !large.Result.Readings[0].Exact || !isScaled(large.MaxLag, small.MaxLag) {
			t.Fatalf("the largest lag is %v, and was %v, for\n%s", large.MaxLag, small.MaxLag, setup.YAML())
		}
		if small.Hang != nil {
			hangs++
			if !isScaled(large.Hang, small.Hang) {
				t.Fatalf("it hangs at %v, and did at %v, for\n%s", large.Hang, small.Hang, setup.YAML())
			}
		}
	}
	if hangs < 300 {
		t.Errorf("only %d trees hang", hangs)
	}
}

// bruteForce visits the states of a tree by the rules alone, with no theorem and no packing.
type bruteForce struct {
	*setups.Countup
	times []*big.Int

	hang, maxLag *big.Int
	exceedsDelay bool
	isComplete   bool
}

func (b *bruteForce) isSeenBy(member, core int) bool {
	parent := b.Members[member].Parent
	return parent == core || (b.Report == setups.Tail && parent > 0 && b.isSeenBy(parent, core))
}

// advance returns the next time of member i, or nil if it must wait.
func (b *bruteForce) advance(clocks []*big.Int, i int) *big.Int {
	m := b.Members[i]
	next := new(big.Int).Add(clocks[i], b.times[m.Step])
	for j := range clocks {
		if !b.isSeenBy(j, i) {
			continue
		}
		limit := new(big.Int).Add(clocks[j], b.times[m.MaxDelay])
		if b.Guard == setups.Projected && next.Cmp(limit) > 0 {
			return nil
		}
		if b.Guard == setups.Current && clocks[i].Cmp(limit) >= 0 {
			return nil
		}
	}
	if i == 0 || next.Cmp(clocks[m.Parent]) <= 0 {
		return next
	}
	if b.Advance == setups.CatchUp && !m.IsCore() && clocks[i].Cmp(clocks[m.Parent]) < 0 {
		return clocks[m.Parent]
	}
	return nil
}

func (b *bruteForce) measure(clocks []*big.Int) {
	for i := 1; i < len(clocks); i++ {
		core := b.Members[i].Parent
		lag := new(big.Int).Sub(clocks[core], clocks[i])
		if lag.Cmp(b.maxLag) > 0 {
			b.maxLag = lag
		}
		b.exceedsDelay = b.exceedsDelay || lag.Cmp(b.times[b.Members[core].MaxDelay]) > 0
	}
}

func (b *bruteForce) search(mostStates int) {
	b.maxLag = new(big.Int)
	seen := map[string]bool{}
	queue := [][]*big.Int{slices.Repeat([]*big.Int{new(big.Int)}, len(b.Members))}
	for ; len(queue) > 0 && len(seen) < mostStates; queue = queue[1:] {
		clocks := queue[0]
		b.measure(clocks)
		isStuck := true
		for i := range clocks {
			after := slices.Clone(clocks)
			after[i] = b.advance(clocks, i)
			if after[i] == nil {
				continue
			}
			isStuck = false
			if key := fmt.Sprintf("%x", after); !seen[key] {
				seen[key] = true
				queue = append(queue, after)
			}
		}
		if isStuck {
			b.hang = clocks[0]
		}
	}
	b.isComplete = len(queue) == 0
}

// disagreement returns what a proof says that the search refutes, or nothing.
func (b *bruteForce) disagreement(proof *BigProof) string {
	deadlockFree := proof.Result.Finding("deadlock-free").Status
	b3 := proof.Result.Finding("b.3").Status
	isExact := proof.Result.Readings[0].Exact
	switch {
	case b.hang != nil && deadlockFree == spec.Holds:
		return "it holds"
	case b.hang != nil && b.Report == setups.Clock && b.hang.Cmp(proof.Hang) != 0:
		return fmt.Sprint("it hangs at ", proof.Hang)
	case b.exceedsDelay && b3 == spec.Holds, b.isComplete && !b.exceedsDelay && b3 == spec.Violated:
		return fmt.Sprint("b.3 is ", b3)
	case isExact && b.maxLag.Cmp(proof.MaxLag) > 0, b.isComplete && b.maxLag.Cmp(proof.MaxLag) < 0:
		return fmt.Sprint("the largest lag is ", proof.MaxLag)
	}
	return ""
}

func TestNoisyTimesBeyond64BitsMatchBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	complete := 0
	for range 500 {
		setup := randomTree(random)
		times := scaledTimes(new(big.Int).Lsh(big.NewInt(1), 70))
		for _, time := range times[1:] {
			time.Add(time, big.NewInt(random.Int64N(7)-3))
		}
		proof := mustProve(t, setup, times)
		brute := bruteForce{Countup: setup, times: times}
		brute.search(400)
		if claim := brute.disagreement(proof); claim != "" {
			t.Fatalf("the proof says that %s, but a search finds %+v, for\n%s", claim, brute, setup.YAML())
		}
		if !brute.isComplete {
			continue
		}
		complete++

		for core, delay := range proof.Cures {
			setup.Members[core].MaxDelay = ticks(len(times))
			times = append(times, delay)
		}
		if cured := mustProve(t, setup, times); cured.Result.Finding("deadlock-free").Status != spec.Holds {
			t.Fatalf("the cures %v do not help\n%s", proof.Cures, setup.YAML())
		}
	}
	if complete < 100 {
		t.Errorf("only %d searches were complete", complete)
	}
}

func TestTimesThatTheMembersCannotIndexAreAnError(t *testing.T) {
	setup := &setups.Countup{Members: []setups.Member{{Name: "core", Step: 1, MaxDelay: 2, Parent: -1}}}
	zero, one := big.NewInt(0), big.NewInt(1)
	for _, times := range [][]*big.Int{{}, {zero, one}, {zero, zero, one}, {zero, nil, one}, {one, one, one}} {
		if _, err := CountupBig(setup, times); err == nil {
			t.Errorf("%v are accepted", times)
		}
	}
}
