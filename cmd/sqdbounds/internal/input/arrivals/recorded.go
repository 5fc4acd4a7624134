package arrivals

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/fit"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/trace"
)

// recording is what a process that comes from a trace works out as it is asked.
// The rows of a batch share it.
type recording struct {
	identity func() bounds.Arrivals
	peak     func() string
	// seen describes the gaps of the trace.
	seen *fit.Result

	mu    sync.Mutex
	fits  map[capacity]func() (*Fit, error)
	parts map[time.Duration]*Process
	// grown holds the gaps at the growth that was last asked for.
	grown  func() []float64
	growth float64
}

type capacity struct {
	servers, concurrency, buffer int
	load, growth                 float64
}

// recorded returns the parser of a kind of trace.
func (f Files) recorded(kind, example string, reader func(io.Reader, string, string) (*trace.Trace, error)) func(string) (*Process, error) {
	return func(argument string) (*Process, error) {
		if argument == "" {
			return nil, fmt.Errorf("%s needs a file, as in %[1]s:%s", kind, example)
		}
		t, err := Read(f, argument, reader)
		if err != nil {
			return nil, err
		}
		return fromTrace(kind+":"+argument, t)
	}
}

func fromTrace(spec string, t *trace.Trace) (*Process, error) {
	moments, err := fit.Moments(t.Gaps())
	if err != nil {
		return nil, fmt.Errorf("no process fits the timestamps: %w", phrase(err))
	}
	identity := func() bounds.Arrivals {
		if logged, err := fit.Moments(t.LoggedGaps()); err == nil {
			return logged.Arrivals
		}
		return moments.Arrivals
	}
	return &Process{
		Spec: spec, Arrivals: moments.Arrivals, Notes: t.Notes, Trace: t,
		Description: "the arrivals of a trace " + figures(moments.Trace.SCV, moments.Trace.Correlation),
		recording: &recording{
			identity: sync.OnceValue(identity), peak: sync.OnceValue(t.Peak), seen: moments,
			fits: map[capacity]func() (*Fit, error){}, parts: map[time.Duration]*Process{},
		},
	}, nil
}

// Identity returns the process that stands for p in the keys of saved results.
// For a trace that is the fit to the moments of its stamps as they were logged,
// whatever the pool. Files hold these keys, so it must not change.
func (p *Process) Identity() bounds.Arrivals {
	if p.Trace == nil {
		return p.Arrivals
	}
	return p.identity()
}

// Peak is [trace.Trace.Peak].
func (p *Process) Peak() string { return p.peak() }

// Gaps returns the gaps of the trace with its traffic times growth; see [trace.Trace.Grown].
func (p *Process) Gaps(growth float64) []float64 {
	if growth == 1 {
		return p.Trace.Gaps()
	}
	p.mu.Lock()
	if p.growth != growth {
		p.growth, p.grown = growth, sync.OnceValue(func() []float64 { return p.Trace.Grown(growth) })
	}
	get := p.grown
	p.mu.Unlock()
	return get()
}

// Fit fits those gaps for a pool; see [fit.Arrivals].
func (p *Process) Fit(pool bounds.System, growth float64) (*Fit, error) {
	p.mu.Lock()
	key := capacity{pool.Servers, pool.Concurrency, pool.Buffer, pool.Load, growth}
	if p.fits[key] == nil {
		p.fits[key] = sync.OnceValues(func() (*Fit, error) { return p.newFit(pool, growth) })
	}
	get := p.fits[key]
	p.mu.Unlock()
	return get()
}

// Busiest returns the process of the trace's busiest stretch of that length.
func (p *Process) Busiest(length time.Duration) (*Process, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.parts[length] == nil {
		part, err := p.Trace.Busiest(length)
		if err == nil {
			p.parts[length], err = fromTrace(p.Spec, part)
		}
		if err != nil {
			return nil, err
		}
	}
	return p.parts[length], nil
}
