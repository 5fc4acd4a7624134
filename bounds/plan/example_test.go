package plan_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/plan"
)

// How many servers keep the 99th percentile within 10 service times, if the
// traffic keeps 5.4 of them busy?
func ExampleFind() {
	target := plan.Target{Percentile: 99, Max: 10}
	result, err := plan.Find(context.Background(), plan.Problem{
		First: 6, Last: 100,
		Judge: func(ctx context.Context, n int, effort float64) (plan.Finding, error) {
			sys := bounds.System{Servers: n, Choices: 2, Load: 5.4 / float64(n)}
			return plan.Prove(ctx, sys, nil, effort, target)
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Answer, result.Status)
	// Output: 7 tight
}

// Three servers at load 0.9 have a mean delay of 4.274.
func ExampleProve() {
	sys := bounds.System{Servers: 3, Choices: 2, Load: 0.9}
	for _, limit := range []float64{4.2, 4.3} {
		finding, err := plan.Prove(context.Background(), sys, nil, 1, plan.Target{Max: limit})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(limit, finding.Verdict == plan.Meets)
	}
	// Output:
	// 4.2 false
	// 4.3 true
}
