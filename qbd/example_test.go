package qbd_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/qbd"
)

// The chain of the QBDQueue page of the BuTools documentation.
func ExampleSolve() {
	up := qbd.Block([][]float64{{0, 1, 1}, {5, 0, 0}, {1, 3, 0}})
	down := qbd.Block([][]float64{{6, 1, 0}, {0, 4, 1}, {2, 0, 0}})
	chain := qbd.Chain{
		R00: qbd.Block([][]float64{{-8, 4, 2}, {0, -10, 5}, {5, 1, -10}}),
		R01: up,
		R10: down,
		A0:  up,
		A1:  qbd.Block([][]float64{{-14, 3, 2}, {0, -14, 4}, {3, 1, -10}}),
		A2:  down,
	}
	res, err := qbd.Solve(context.Background(), chain, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("levels %.5f\n", res.LevelProbabilities(4))
	fmt.Printf("moments %.5g %.5g %.5g\n", res.MeanLevel, res.Moment(2), res.Moment(3))
	// Output:
	// levels [0.29094 0.20433 0.14547 0.10358]
	// moments 2.46 14.608 128.88
}

// An M/M/1 queue with arrivals at rate 3 and service at rate 2.
func ExampleUnstableError() {
	rate := func(v float64) [][]float64 { return [][]float64{{v}} }
	_, err := qbd.Solve(context.Background(), qbd.Chain{
		R00: qbd.Block(rate(-3)), R01: qbd.Block(rate(3)), R10: qbd.Block(rate(2)),
		A0: qbd.Block(rate(3)), A1: qbd.Block(rate(-5)), A2: qbd.Block(rate(2)),
	}, nil)
	if unstable, ok := errors.AsType[*qbd.UnstableError](err); ok {
		fmt.Println("drift", unstable.Drift())
	}
	// Output: drift 1
}

// Two servers of rate 2, and arrivals at rate 1. With one job, only one server works.
func ExampleSolveLevels() {
	rate := func(x float64) *sparse.CSR { return qbd.Block([][]float64{{x}}) }
	res, err := qbd.SolveLevels(context.Background(),
		[]qbd.Level{{Local: rate(-1)}, {Down: rate(2)}},
		qbd.Level{Down: rate(4), Local: rate(-5), Up: rate(1)}, nil)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.4f jobs; both busy %.4f\n", res.MeanLevel, res.TailProbability(2))
	// Output: 0.5333 jobs; both busy 0.1000
}

// A walk that rises four times as fast as it falls may never fall.
func ExampleFundamental() {
	rate := func(x float64) *sparse.CSR { return qbd.Block([][]float64{{x}}) }
	m, err := qbd.Fundamental(context.Background(), rate(4), rate(-5), rate(1), nil)
	if err != nil {
		panic(err)
	}
	fmt.Printf("stable %v, G %.2f\n", m.Stable, m.G.At(0, 0))
	// Output: stable false, G 0.25
}
