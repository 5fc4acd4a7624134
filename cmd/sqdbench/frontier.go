//go:build unix

package main

import "fmt"

// frontier prints how far each system's bracket closes, and at what cost.
func (b *bench) frontier() error {
	runs := []string{
		"-N 6 -rho 0.9 --tol 1e-6", "-N 6 -rho 0.99 --tol 1e-3", "-N 10 -rho 0.9 --tol 1e-3", "-N 16 -rho 0.7 --tol 1e-3", "-N 50 -d 50 -rho 0.9 --tol 1e-3",
	}
	for _, servers := range []int{16, 18, 20, 24} {
		runs = append(runs, fmt.Sprintf("-N %d -rho 0.9 --tol 1e-2 --timeout 1m --max-memory 4GB", servers))
	}
	for _, servers := range []int{12, 16, 17, 18, 19, 20, 30, 100, 1000, 1_000_000} {
		runs = append(runs, fmt.Sprintf("-N %d -rho 0.9", servers))
	}
	runs = append(runs, "-N 20 -rho 0.95", "-N 10 -rho 0.99", "-N 30 -rho 0.99", "-N 100 -rho 0.99", "-N 1000 -rho 0.99", "-N 100 -rho 0.9 --arrivals h2:4")

	fmt.Println("| Arguments | Gap | Cost | Upper bound from |\n|---|---|---|---|")
	for _, args := range runs {
		m, got, err := b.ours(args)
		if err != nil {
			return err
		}
		fmt.Printf("| `%s` | %.1e | %v | %s |\n", args, got.Delay.gap(), m, got.Delay.UpperMethod)
	}
	return nil
}
