package mtx_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/sqdbounds/sqdbounds/qbd"
	"github.com/sqdbounds/sqdbounds/qbd/mtx"
)

// Save the M/M/1 queue at a load of 0.8, read it back, and solve it.
func Example() {
	dir, err := os.MkdirTemp("", "queue")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	up, down := qbd.Block([][]float64{{4}}), qbd.Block([][]float64{{5}})
	err = mtx.WriteChain(dir, qbd.Chain{
		R00: qbd.Block([][]float64{{-4}}), R01: up, R10: down,
		A0: up, A1: qbd.Block([][]float64{{-9}}), A2: down,
	})
	if err != nil {
		log.Fatal(err)
	}

	chain, _, err := mtx.ReadChain(dir, 0)
	if err != nil {
		log.Fatal(err)
	}
	res, err := qbd.Solve(context.Background(), chain, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean level %.3f\n", res.MeanLevel)
	// Output: mean level 4.000
}

func ExampleRead() {
	const file = "%%MatrixMarket matrix array real symmetric\n2 2\n-1.5\n0.25\n0\n"
	a, err := mtx.Read(strings.NewReader(file), "A1.mtx", 0)
	if err != nil {
		log.Fatal(err)
	}
	mtx.Write(os.Stdout, "the same, by coordinates", a)
	// Output:
	// %%MatrixMarket matrix coordinate real general
	// % the same, by coordinates
	// 2 2 3
	// 1 1 -1.5
	// 1 2 0.25
	// 2 1 0.25
}
