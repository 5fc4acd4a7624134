//go:build unix

package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// measurement is one whole process, its start included.
type measurement struct {
	seconds, bytes float64 // bytes is the peak resident memory, or 0 if unknown
	output         []byte
}

func (m measurement) String() string {
	if m.bytes == 0 {
		return fmt.Sprintf("%.3g s", m.seconds)
	}
	return fmt.Sprintf("%.3g s, %.0f MB", m.seconds, m.bytes/1e6)
}

// measure returns the median of up to five runs. It starts none after 2 seconds.
func (b *bench) measure(program string, args ...string) (measurement, error) {
	var runs []measurement
	for first := time.Now(); len(runs) < 5 && time.Since(first) < 2*time.Second; {
		cmd, start := exec.CommandContext(b.ctx, program, args...), time.Now()
		out, err := cmd.Output()
		seconds := time.Since(start).Seconds()
		// Status 3 is a missed tolerance, which the table shows.
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() != 3 {
			return measurement{}, fmt.Errorf("%s: %w\n%s", cmd, err, exit.Stderr)
		} else if !ok && err != nil {
			return measurement{}, err
		}
		peak := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
		if runtime.GOOS != "darwin" {
			peak *= 1024
		}
		runs = append(runs, measurement{seconds, peak, out})
	}
	slices.SortFunc(runs, func(a, b measurement) int { return cmp.Compare(a.seconds, b.seconds) })
	return runs[len(runs)/2], nil
}

type bracket struct{ Lower, Upper float64 }

func (b bracket) gap() float64 { return b.Upper/b.Lower - 1 }

// answer is the part of the command's JSON that the tables need.
type answer struct {
	Delay struct {
		bracket
		UpperMethod string `json:"upper_method"`
	}
	Threshold, Loss bracket
	Percentiles     []bracket
}

// ours measures sqdbounds with the given arguments.
func (b *bench) ours(args string) (measurement, answer, error) { return b.ask(b.binary, args) }

func (b *bench) ask(binary, args string) (m measurement, a answer, err error) {
	if m, err = b.measure(binary, append(strings.Fields(args), "--format", "json")...); err == nil {
		err = json.Unmarshal(m.output, &a)
	}
	return m, a, err
}
