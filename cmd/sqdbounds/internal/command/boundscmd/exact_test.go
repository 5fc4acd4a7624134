package boundscmd

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
)

func rational(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

var textRange = regexp.MustCompile(`(?:Mean delay \(wait \+ service\)|Mean wait|Jobs per server) +(\S+) to (\S+)`)

// printed returns the ends of the delay, the wait and the jobs per server, digit for digit.
func printed(t *testing.T, line, format string) (ends [][2]string) {
	text := clitest.Output(t, New(), line+" --format "+format)
	keys := []string{"delay", "waiting_time", "jobs_per_server"}
	switch format {
	case "json":
		var object map[string]json.RawMessage
		json.Unmarshal([]byte(text), &object)
		for _, key := range keys {
			var i struct{ Lower, Upper json.Number }
			json.Unmarshal(object[key], &i)
			ends = append(ends, [2]string{i.Lower.String(), i.Upper.String()})
		}
	case "csv":
		rows, _ := csv.NewReader(strings.NewReader(text)).ReadAll()
		for _, key := range keys {
			i := slices.Index(rows[0], key+"_lower")
			ends = append(ends, [2]string(rows[1][i:]))
		}
	default:
		for _, match := range textRange.FindAllStringSubmatch(text, -1) {
			ends = append(ends, [2]string(match[1:]))
		}
	}
	return ends
}

// checkSingleQueues compares with M/M/1, which is each server under one choice.
func checkSingleQueues(t *testing.T, line, format string, load, serviceTime *big.Rat) {
	t.Helper()
	idle := new(big.Rat).Sub(big.NewRat(1, 1), load)
	delay := new(big.Rat).Quo(serviceTime, idle)
	ends := printed(t, line+" -d 1 --no-refine", format)
	for i, truth := range []*big.Rat{delay, new(big.Rat).Sub(delay, serviceTime), new(big.Rat).Quo(load, idle)} {
		if rational(ends[i][0]).Cmp(truth) > 0 || rational(ends[i][1]).Cmp(truth) < 0 {
			t.Fatalf("%s, as %s: %s lacks %s", line, format, ends[i], truth.FloatString(25))
		}
	}
}

var formats = []string{"text", "json", "csv"}

func TestPrintedEndsHoldTheRationalTruth(t *testing.T) {
	for _, format := range formats {
		checkSingleQueues(t, "-N 3 --arrival-rate 149.999999/s --service-time 20ms", format, rational("149999999/150000000"), rational("20"))
		checkSingleQueues(t, "-N 3 --arrival-rate 140/s --service-time 20ms", format, rational("14/15"), rational("20"))
		checkSingleQueues(t, "-N 1 --arrival-rate 55/min --service-time 1s", format, rational("11/12"), rational("1"))
	}
	defer debug.SetGCPercent(debug.SetGCPercent(1000))
	rng := rand.New(rand.NewPCG(11, 1))
	for i := range 2000 {
		n, time := 1+rng.Int64N(40), fmt.Sprintf("%d.%d", rng.IntN(100), 1+rng.IntN(999))
		load := new(big.Rat).SetFloat64(1 - (0.05+0.9*rng.Float64())*math.Pow10(-rng.IntN(12)))
		// Two digits more than the nines keep the rounded load below 1.
		digits := 3 + rng.IntN(6) - int(math.Log10(1-must(load.Float64())))
		line := fmt.Sprintf("-N %d --service-time %sms ", n, time)
		if i%2 == 0 {
			line, load = line+"--rho "+load.FloatString(digits), rational(load.FloatString(digits))
		} else {
			capacity := new(big.Rat).Quo(big.NewRat(n*60_000, 1), rational(time))
			rate := load.Mul(load, capacity).FloatString(digits - 2)
			line, load = line+"--arrival-rate "+rate+"/min", load.Quo(rational(rate), capacity)
		}
		checkSingleQueues(t, line, formats[i%3], load, rational(time))
	}
}

func must(x float64, _ bool) float64 { return x }

func TestLoadThatRoundsToOne(t *testing.T) {
	clitest.Refuses(t, New(), "-N 1 --rho 0.99999999999999999", "rounds to 1")
	clitest.Refuses(t, New(), "-N 3 --arrival-rate 149.99999999999999999/s --service-time 20ms", "rounds to 1")
}

// A job with one choice waits half the time, and one with a thousand almost never.
func TestFractionNearOne(t *testing.T) {
	r := solveJSON(t, "-N 1000 -d 1000 --fraction 0.9999999999999 --rho 0.5 --tail 2 --no-refine")
	if p := r.WaitProbability; p.Lower > 5e-14 || p.Upper < 5e-14 {
		t.Errorf("got %v, want a bracket on 5e-14", p)
	}
}
