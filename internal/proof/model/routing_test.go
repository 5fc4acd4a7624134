package model

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

type number = exact.Number

var (
	sides = []outward.Side{outward.Lower, outward.Upper}
	bin   = exact.Binary
	unit  = exact.Int(1)
)

func ratio(a, b int) number { return exact.Int(a).Quo(exact.Int(b)) }

// beside reports whether x is on the side of want, and at most room from it.
func beside(side outward.Side, x float64, want number, room float64) bool {
	return math.Abs(x-want.Float()) <= room && float64(want.CmpFloat(x)) != side.Sign()
}

// holds reports whether i holds want, and is narrow.
func holds(i Interval, want number) bool {
	room := 1e-12 * want.Float()
	return beside(outward.Lower, i.Lower, want, room) && beside(outward.Upper, i.Upper, want, room)
}

// sampled is the probability that d samples of n servers are all among k of them.
func sampled(k, n, d int, replace bool) number {
	chance := unit
	for i := range d {
		if replace {
			i = 0
		}
		chance = chance.Mul(ratio(max(0, k-i), n-i))
	}
	return chance
}

func TestPowerOfDHoldsTheExactTable(t *testing.T) {
	const n = 7
	for i := range 24 {
		d, replace, share := []int{1, 3, n}[i%3], i/3%2 == 1, []float64{0, 0.3, 1 - 0x1p-53, 1}[i/6]
		r, meant := PowerOfD(n, d, replace, share), exact.Decimal(share)
		for k := range n + 1 {
			want := sampled(k, n, d, replace).Mul(unit.Sub(meant)).Add(ratio(k, n).Mul(meant))
			if !holds(r.At(k), want) || r.Floor(k) != r.At(k).Lower {
				t.Fatalf("d=%d, %v, share %v: F(%d) is %v, not in %v", d, replace, share, k, want, r.At(k))
			}
		}
		if _, random := r.Sampling(); !holds(random, meant) || r.Random() != (d == 1 || share == 1) || !r.Fair() || r.Choices() != d || r.Servers() != n {
			t.Errorf("d=%d, share %v is described wrongly", d, share)
		}
	}
}

func TestRareRanksStayEnclosed(t *testing.T) {
	if r := PowerOfD(2, 2, false, 5e-324); r.At(1).Upper == 0 {
		t.Error("the least random share is lost")
	}
	r := PowerOfD(1200, 600, false, 0)
	for _, k := range []int64{600, 900, 1100} {
		want := new(big.Rat).SetFrac(new(big.Int).Binomial(k, 600), new(big.Int).Binomial(1200, 600))
		if f := r.At(int(k)); bin(f.Lower).Rat().Cmp(want) > 0 || bin(f.Upper).Rat().Cmp(want) < 0 || f.Upper > max(1e-100, 1.001*f.Lower) {
			t.Errorf("F(%d) is not in %v", k, f)
		}
	}
}

// table returns a random policy and the numbers that it stands for.
func table(rng *rand.Rand, n int, fair bool) (f []float64, meant []number) {
	f, meant = make([]float64, n+1), make([]number, n+1)
	for k := 1; k <= n; k++ {
		most := float64(k) / float64(n)
		if f[k] = f[k-1] + rng.Float64()*(1-f[k-1])/2; fair {
			f[k] = f[k-1] + rng.Float64()*(most-f[k-1])
		}
		if meant[k] = bin(f[k]); k == n || most > f[k-1] && rng.IntN(8) == 0 {
			f[k], meant[k] = most, ratio(k, n)
		}
	}
	return f, meant
}

// envelope returns H, the least chord over each rank, and H + ε·(k/N − H) with the least ε that reaches f.
func envelope(f []number) (hull, roof []number) {
	n, epsilon := len(f)-1, number{}
	hull = slices.Clone(f)
	for k := 1; k < n; k++ {
		for a := range k {
			for b := k + 1; b <= n; b++ {
				hull[k] = slices.MinFunc([]number{hull[k], f[a].Add(f[b].Sub(f[a]).Mul(ratio(k-a, b-a)))}, number.Cmp)
			}
		}
		if room := ratio(k, n).Sub(hull[k]); room.Sign() > 0 {
			epsilon = slices.MaxFunc([]number{epsilon, f[k].Sub(hull[k]).Quo(room)}, number.Cmp)
		}
	}
	for k, h := range hull {
		roof = append(roof, h.Add(epsilon.Mul(ratio(k, n).Sub(h))))
	}
	return hull, roof
}

func TestTablesLieBetweenTheirConvexEnvelopes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 30 {
		n := 3 + rng.IntN(5)
		f, meant := table(rng, n, trial%4 > 0)
		r, fair := ByRank(f), true
		hull, roof := envelope(meant)
		for k := range f {
			if fair = fair && meant[k].Cmp(ratio(k, n)) <= 0; !holds(r.At(k), meant[k]) || !beside(outward.Lower, r.Floor(k), hull[k], 1e-14) {
				t.Fatalf("%v: rank %d has %v above %v", f, k, r.At(k), r.Floor(k))
			}
		}
		if r.Fair() != fair || r.Random() {
			t.Fatalf("%v is described wrongly", f)
		}
		for k, v := range r.ceiling {
			if !beside(outward.Upper, v, roof[k], 1e-12) {
				t.Fatalf("%v: the ceiling at %d is %v, want %v", f, k, v, roof[k])
			}
		}
		if fair {
			checkGroups(t, r, roof)
		}
	}
}

// checkGroups compares each group's table with the convex policy, interpolated.
func checkGroups(t *testing.T, r Routing, convex []number) {
	t.Helper()
	total := r.Servers()
	for n := 1; n <= total; n++ {
		g := r.group(n)
		for j := range n + 1 {
			k := min(j*total/n, total-1)
			want := convex[k].Add(convex[k+1].Sub(convex[k]).Mul(ratio(j*total-k*n, n)))
			if !beside(outward.Upper, g.At(j).Upper, want, 1e-12) || !g.Fair() {
				t.Fatalf("%d of %d servers: F(%d) is %v, want %v", n, total, j, g.At(j), want)
			}
		}
	}
}

func TestGroupsOfSamplingPolicies(t *testing.T) {
	dipping := Routing{f: make([]Interval, 5), ceiling: []float64{0, 0.25, 0.125, 0.5, 1}}
	if g := dipping.group(4); g.At(2).Upper < 0.25 {
		t.Errorf("a group's table falls: %v", g.f)
	}
	for i := range 6 {
		var f []number
		for k := range 12 {
			f = append(f, sampled(k, 11, 1+i/2, i%2 == 0))
		}
		checkGroups(t, PowerOfD(11, 1+i/2, i%2 == 0, 0), f)
	}
}

func TestBendsUpIsExactOnNearlyStraightLines(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		a, slope, f := rng.IntN(3), rng.Float64(), make([]float64, 30)
		b := a + 1 + rng.IntN(12)
		c := b + 1 + rng.IntN(12)
		for k := range f {
			f[k] = slope * (float64(k) + 0.01)
		}
		want := bin(f[c]).Sub(bin(f[b])).Mul(ratio(b-a, c-b)).Cmp(bin(f[b]).Sub(bin(f[a]))) > 0
		if bendsUp(f, a, b, c) != want {
			t.Fatalf("slope %v at %d, %d and %d: want %v", slope, a, b, c, want)
		}
	}
}

// The hull comes from the lower table, and only the lift from the upper one.
func TestEnvelopeOfAnUncertainTable(t *testing.T) {
	floor, ceiling := convexEnvelope([]float64{0, 0.125, 0.1875, 0.25, 1}, []float64{0, 0.125, 0.25, 0.5, 1})
	for k, twelfths := range []int{0, 1, 2, 3, 12} { // ε is 1/2
		if !beside(outward.Lower, floor[k], ratio(twelfths, 12), 1e-15) || !beside(outward.Upper, ceiling[k], ratio(twelfths+3*k, 24), 1e-15) {
			t.Errorf("rank %d is from %v to %v", k, floor[k], ceiling[k])
		}
	}
	if floor, _ = convexEnvelope([]float64{0, 0.125, 0.375, 0.625, 1}, []float64{0, 0.25, 0.5, 0.75, 1}); !slices.Equal(floor, []float64{0, 0.125, 0.375, 0.625, 1}) {
		t.Errorf("a convex table has the hull %v", floor)
	}
}
