package fit_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/fit"
)

// burstyGaps stands for a log: 100 slow arrivals, then 100 at five times the rate.
func burstyGaps() []float64 {
	rng := rand.New(rand.NewPCG(1, 2))
	gaps := make([]float64, 20_000)
	for i := range gaps {
		gaps[i] = rng.ExpFloat64() / float64(1+4*(i/100%2))
	}
	return gaps
}

func ExampleMoments() {
	r, err := fit.Moments(burstyGaps())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d phases, SCV %.2f for the trace's %.2f\n", r.Arrivals.Phases(), r.Fitted.SCV, r.Trace.SCV)
	// Output: 2 phases, SCV 1.85 for the trace's 1.85
}

func ExampleArrivals() {
	pool := bounds.System{Servers: 2, Choices: 2, Load: 0.5}
	r, err := fit.Arrivals(burstyGaps(), pool)
	if err != nil {
		log.Fatal(err)
	}
	pool.Arrivals = r.Arrivals
	result, err := bounds.Solve(context.Background(), pool, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d phases, a mean delay of %.0f service times\n", r.Arrivals.Phases(), result.Delay.Upper)
	// Output: 2 phases, a mean delay of 6 service times
}

func ExampleService() {
	milliseconds := []float64{12, 9, 15, 11, 8, 140, 10, 13, 9, 14, 11, 12}
	r, err := fit.Service(milliseconds)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.0f ms, SCV %.2f, %d phases\n", r.Mean, r.SCV, r.Service.Phases())
	// Output: mean 22 ms, SCV 2.62, 2 phases
}
