package fluid_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sqdbounds/sqdbounds/fluid"
)

func Example() {
	model := fluid.Supermarket{Choices: 2, Load: 0.9}
	limit, err := model.FixedPoint()
	if err != nil {
		log.Fatal(err)
	}
	refined, err := fluid.Refine(model, 10, true)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("delay %.4f in the limit, about %.3f on ten servers\n", limit.Delay, refined.Delay())
	// Output: delay 2.6141 in the limit, about 3.116 on ten servers
}

func ExampleTrajectory() {
	// Under JSQ, a backlog of three jobs a server drains at the rate 1 − ρ.
	path, err := fluid.Trajectory(context.Background(), fluid.JSQ{Load: 0.8}, []float64{1, 1, 1, 1}, []float64{0, 2, 4})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range path {
		fmt.Printf("time %v: %.2f jobs\n", s.Time, s.Jobs)
	}
	// Output:
	// time 0: 3.00 jobs
	// time 2: 2.60 jobs
	// time 4: 2.20 jobs
}

func ExampleThreshold_Best() {
	best, err := fluid.Threshold{Load: 0.95}.Best()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(best.Threshold)
	// Output: 3
}

func ExampleBins_Tail() {
	tail, err := fluid.Bins{Choices: 4, BallsPerBin: 1, Left: true}.Tail(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fullest, _ := fluid.MaxLoad(tail, 1_000_000)
	fmt.Printf("%.1e of the bins get four balls; the fullest of a million gets %d\n", tail[4], fullest)
	// Output: 2.3e-141 of the bins get four balls; the fullest of a million gets 2
}

func ExampleCluster() {
	limit, err := fluid.Cluster{
		Choices: 2, Load: 0.9, Concurrency: 8,
		Speeds:  []fluid.Class{{Share: 1, Speed: 1}, {Share: 1, Speed: 0.5}},
		Service: fluid.Hyperexponential(4),
	}.FixedPoint()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("delay %.4f; the slow half serves %.1f%% of the jobs\n", limit.Delay, 100*limit.Classes[1].Share)
	// Output: delay 1.5388; the slow half serves 36.1% of the jobs
}
