package value

import (
	"math"
	"slices"
	"testing"
	"time"
)

func check[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); got != want || err != nil {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range append(bad, "", " ", "NaN", "inf", "0x10", "1e999", "six") {
		if got, err := parse(text); err == nil {
			t.Errorf("%q: got %v, want an error", text, got)
		}
	}
}

func TestInt(t *testing.T) {
	check(t, func(s string) (int, error) { return Int(s, 1, math.MaxInt) },
		map[string]int{"010": 10, "08": 8, " 6 ": 6, "+6": 6, "6.0": 6, "1e6": 1e6, "1_000": 1000, "9007199254740993": 9007199254740993},
		"0", "-1", "6.5", "1,000", "0b11", "1/1", "99999999999999999999", "1.0000000000000000001")
}

func TestLoad(t *testing.T) {
	check(t, Load, map[string]float64{"0.9": 0.9, "90%": 0.9, ".5": 0.5, "99.99 %": 0.9999, "1e-9": 1e-9, "57%": 0.57, "00.25": 0.25},
		"0", "1", "-0.1", "90", "100%", "0,9", "1e-999", "0.99999999999999999999", "%")
}

func TestShare(t *testing.T) {
	check(t, Share, map[string]float64{"0": 0, "1": 1, "20%": 0.2}, "1.1", "-0.1", "20")
}

func TestParseTime(t *testing.T) {
	inUnit := func(text string) (string, error) {
		t, err := ParseTime(text)
		return t.Exact.Rat().RatString() + " " + t.Unit, err
	}
	check(t, inUnit, map[string]string{
		"20ms": "20 ms", "1.5 s": "3/2 s", "200µs": "200 us", "2m": "2 min", "1m30s": "90 s", "1e3ns": "1000 ns",
		"0.1ms": "1/10 ms", "1s0.5ns": "2000000001/2000000000 s", "1h1µs": "3600000001/1000000 s",
	}, "20", "0ms", "-1s", "ms", "20 parsecs", "1e300s")
	if time, _ := ParseTime("0.3s"); time.In("min").Rat().RatString() != "1/200" {
		t.Errorf("0.3 s is %v min", time.In("min"))
	}
}

func TestDuration(t *testing.T) {
	check(t, Duration, map[string]time.Duration{"30": 30 * time.Second, "5min": 5 * time.Minute, "0.1ns": 1}, "0", "-1s")
}

func TestRate(t *testing.T) {
	perSecond := func(text string) (string, error) {
		r, err := ParseRate(text)
		return r.PerSecond.Rat().RatString(), err
	}
	check(t, perSecond, map[string]string{
		"270/s": "270", "16200/min": "270", "27/100ms": "270", "270 req/s": "270", "270rps": "270", "2.5k/s": "2500", "7200/h": "2", "55/min": "11/12",
	}, "270", "0/s", "-1/s", "270/", "270/0s", "270 MB/s", "1e300/s")
}

func TestMemory(t *testing.T) {
	check(t, Memory, map[string]int64{"2GB": 2e9, "2GiB": 2 << 30, "2g": 2 << 30, "1.5 MB": 1.5e6, "4000000": 4e6}, "2", "-1GB", "2 bits", "1e30GB")
}

func TestPercentiles(t *testing.T) {
	got, err := Percentiles("50, p99,99.9%,50")
	if err != nil || !slices.Equal(got, []float64{50, 99, 99.9}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"", ",", "0", "100", "50,NaN"} {
		if _, err := Percentiles(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
