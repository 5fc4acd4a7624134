package fluid

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLongestQueueAgainstSimulation(t *testing.T) {
	const n, until, runs = 1000, 20, 300
	m, random := Supermarket{Choices: 2, Load: 0.7}, rand.New(rand.NewPCG(1, 2))
	seen := make([]float64, 10)
	for range runs {
		queues, longest := make([]int, n), 0
		for range int(n * until * (1 + m.Load)) {
			if i := random.IntN(n); random.Float64()*(1+m.Load) < 1 {
				queues[i] = max(queues[i]-1, 0)
			} else {
				if j := random.IntN(n); queues[j] < queues[i] {
					i = j
				}
				queues[i]++
				longest = max(longest, queues[i])
			}
		}
		seen[longest] += 1.0 / runs
	}
	reached, err := m.Reached(t.Context(), until)
	if err != nil {
		t.Fatal(err)
	}
	// Three standard errors of a share of the runs are at most 0.087.
	for k, p := range MaxLoadLaw(reached, n) {
		if math.Abs(p-seen[k]) > 0.087 {
			t.Errorf("the longest queue is %d in %.3f of the runs; predicted %.3f", k, seen[k], p)
		}
	}
}

// Mitzenmacher and Vöcking threw a million balls 300 times. The fullest bin always had
// four with two random choices, and had four 20 times with 2-left.
func TestPublishedMaximumLoads(t *testing.T) {
	for left, published := range map[bool]float64{false: 300, true: 20} {
		tail, err := Bins{Choices: 2, BallsPerBin: 1, Left: left}.Tail(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		p := MaxLoadLaw(tail, 1_000_000)[4]
		if math.Abs(300*p-published) > 2*math.Sqrt(300*p*(1-p)) {
			t.Errorf("left %t: four balls in %.1f of 300 throws, against %v", left, 300*p, published)
		}
	}
}

func TestRepeatedThrows(t *testing.T) {
	const n, throws = 2000, 500
	b := Bins{Choices: 3, BallsPerBin: 1}
	all, err := b.Throws(t.Context(), n, throws, 7)
	if err != nil {
		t.Fatal(err)
	}
	if first, _ := b.Throw(t.Context(), n, 7); !slices.Equal(first, all[0]) {
		t.Errorf("the first throw is %v, and alone %v", all[0], first)
	}
	threes, busy := 0.0, 0.0
	for _, counts := range all {
		if busy += float64(counts[1]) / n / throws; len(counts) == 4 {
			threes++
		}
	}
	// Table 3 of the Supermarket paper: s₁ = 0.8231 and s₃ = 0.00051.
	near(t, "bins with a ball", busy, 0.8231, 1e-3)
	near(t, "throws with a maximum of three", threes/throws, 1-math.Exp(-n*0.00051), 0.1)
}
