package schedule

import (
	"context"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// boaster forecasts a gap, and never proves anything.
type boaster struct {
	gap, work       float64
	steps, releases int
}

func (b *boaster) Forecast(_, _ float64) float64                { return b.gap }
func (b *boaster) Release()                                     { b.releases++ }
func (b *boaster) Prove(context.Context, Goal, float64) float64 { return 0 }

func (b *boaster) Step(context.Context, float64, float64) float64 {
	b.steps++
	return b.work
}

func TestStepsGoToTheBestForecastAndEndWithTheBudget(t *testing.T) {
	l, err := proof.New(model.Identical(model.Textbook(), model.PowerOfD(6, 2, false, 0), model.Arrivals{}, outward.Around(0.9)), nil)
	if err != nil {
		t.Fatal(err)
	}
	idle, good, worse := &boaster{gap: 0}, &boaster{gap: 0.1, work: 1e9}, &boaster{gap: 0.2, work: 1e9}
	s := Schedule{Ledger: l, Methods: []Method{worse, idle, good}, Tolerance: 1e-3, Budget: 5e9}
	if s.Narrow(context.Background()); idle.steps != 1 || good.steps != 5 || worse.steps != 0 {
		t.Errorf("the methods made %d, %d and %d steps", idle.steps, good.steps, worse.steps)
	}
}

func TestOthersReleaseTheirTablesOnlyIfMemoryIsShort(t *testing.T) {
	for memory, want := range map[float64]int{100e6: 1, 2e9: 0} {
		first, second := new(boaster), new(boaster)
		s := Schedule{Methods: []Method{first, second}, Memory: memory}
		for _, i := range []int{0, 0, 1, 1} {
			s.employ(i, 1e9, func() float64 { return 1e9 })
		}
		if first.releases != want || second.releases != 0 {
			t.Errorf("with %g bytes, the methods released %d and %d times", memory, first.releases, second.releases)
		}
	}
}
