//go:build ignore

// This program writes access.log.gz, the made-up log of docs/tutorial-log.md:
//
//	go run generate.go | gzip -9n > access.log.gz
package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"
)

type request struct{ end, duration float64 }

func main() {
	rng := rand.New(rand.NewPCG(1, 2))
	var requests []request
	// Ten minutes of page views, with a rush from the fifth to the seventh.
	for at := 0.0; at < 600; {
		viewsPerSecond := 2.0
		if at >= 300 && at < 420 {
			viewsPerSecond = 6
		}
		at += rng.ExpFloat64() / viewsPerSecond
		// A view makes up to seven requests within 50 ms. The pool is so large that none waits.
		for range 1 + rng.IntN(7) {
			duration := 0.1 * rng.ExpFloat64()
			requests = append(requests, request{at + 0.05*rng.Float64() + duration, duration})
		}
	}
	slices.SortFunc(requests, func(a, b request) int { return cmp.Compare(a.end, b.end) })
	opening := time.Date(2024, 5, 1, 12, 0, 0, 0, time.UTC)
	for _, r := range requests {
		end := opening.Add(time.Duration(r.end * float64(time.Second)))
		fmt.Printf(`192.0.2.1 - - [%s] "GET / HTTP/1.1" 200 512 "-" "-" msec=%.3f rt=%.3f urt=%.3[3]f`+"\n",
			end.Format("02/Jan/2006:15:04:05 -0700"), float64(end.UnixMilli())/1000, r.duration)
	}
}
