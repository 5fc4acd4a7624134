//go:build unix

package main

import (
	"fmt"
	"strconv"
)

// frontier prints how far each system's bracket closes, and at what cost.
func (b *bench) frontier() error {
	runs := []string{
		"-N 6 -rho 0.9 --tol 1e-6", "-N 6 -rho 0.99 --tol 1e-3", "-N 10 -rho 0.9 --tol 1e-3", "-N 16 -rho 0.7 --tol 1e-3", "-N 50 -d 50 -rho 0.9 --tol 1e-3",
	}
	for _, servers := range []int{16, 18, 20, 24} {
		runs = append(runs, fmt.Sprintf("-N %d -rho 0.9 --tol 1e-2", servers))
	}
	for _, servers := range []int{12, 16, 17, 18, 19, 20, 30, 100, 1000, 1_000_000} {
		runs = append(runs, fmt.Sprintf("-N %d -rho 0.9", servers))
	}
	runs = append(runs, "-N 20 -rho 0.95", "-N 10 -rho 0.99", "-N 30 -rho 0.99", "-N 100 -rho 0.99", "-N 1000 -rho 0.99", "-N 100 -rho 0.9 --arrivals h2:4")

	return b.table(runs, b.released)
}

// pools does the same for real servers and for bursts.
func (b *bench) pools() error {
	runs := []string{
		"-N 10 --concurrency 8 -rho 0.9 --percentile 99",
		"-N 20 --concurrency 2 -rho 0.9", "-N 20 --concurrency 16 -rho 0.9", "-N 100 --concurrency 4 -rho 0.9", "-N 1000 --concurrency 64 -rho 0.9",
		"-N 10 --concurrency 2 --buffer 2 -rho 0.7", "-N 100 --concurrency 4 --buffer 8 -rho 1.1",
		"--speeds 2x1,2x0.5 -rho 0.7", "--speeds 4x1,4x0.5 -rho 0.8", "--speeds 10x1,10x0.5 -rho 0.8", "--speeds 50x1,50x0.5 -rho 0.8",
		"-N 4 --service h2:4 -rho 0.8",
	}
	for _, system := range []string{"--service h2:4 -rho 0.7", "--arrivals h2:4 -rho 0.8", "--arrivals mmpp:100,500,1,9 -rho 0.8"} {
		for _, servers := range []int{10, 20, 100, 1000} {
			runs = append(runs, fmt.Sprintf("-N %d %s", servers, system))
		}
	}
	return b.table(runs, "")
}

func (b *bench) table(runs []string, released string) error {
	if released == "" {
		fmt.Println("| Arguments | Gap | Cost | Upper bound from |\n|---|---|---|---|")
	} else {
		fmt.Println("| Arguments | Gap | Cost | Upper bound from | Released: gap | Its time over ours |\n|---|---|---|---|---|---|")
	}
	for _, args := range runs {
		m, got, err := b.ours(args)
		if err != nil {
			return err
		}
		gaps := percent(got.Delay.gap())
		if got.Loss.Upper > 0 {
			gaps += "; loss " + percent(got.Loss.gap())
		}
		for _, p := range got.Percentiles {
			gaps += "; percentile " + percent(p.gap())
		}
		fmt.Printf("| `%s` | %s | %v | %s |", args, gaps, m, got.Delay.UpperMethod)
		if released != "" {
			then, had, err := b.ask(released, args)
			if err != nil {
				return err
			}
			fmt.Printf(" %s | %.2g |", percent(had.Delay.gap()), then.seconds/m.seconds)
		}
		fmt.Println()
	}
	return nil
}

// percent writes a gap to two digits.
func percent(gap float64) string {
	if gap < 1e-5 {
		return strconv.FormatFloat(gap, 'g', 1, 64)
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", 100*gap), 64)
	return fmt.Sprintf("%v %%", rounded)
}
