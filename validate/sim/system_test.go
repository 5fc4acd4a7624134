package sim

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestOutOfRange(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	ring, _ := Ring(5)
	square := func(rows ...[]float64) [][]float64 { return rows }
	for field, changes := range map[string][]System{
		"Servers":                    {{Servers: -1}, {Servers: MaxServers + 1}, {Policy: Neighbors{ring}}, {Servers: 1, Policy: Threshold{}}},
		"Load":                       {{Load: 1}, {Load: nan}, {Load: -1}, {Load: 1e-9}, {Load: inf, Buffer: 3}},
		"Buffer":                     {{Buffer: -1}, {Buffer: 2, PoolSize: 3}},
		"PoolSize":                   {{PoolSize: -1}, {PoolSize: MaxServers}},
		"Population":                 {{Population: -1}, {Population: MaxPopulation + 1}},
		"SQ.Choices":                 {{Policy: SQ{}}, {Policy: SQ{Choices: 5}}, {Policy: &SQ{Choices: -1, Replace: true}}},
		"SQ.RandomShare":             {{Policy: SQ{Choices: 2, RandomShare: nan}}},
		"Threshold.Limit":            {{Policy: Threshold{Limit: -1}}},
		"Left.Groups":                {{Policy: Left{}}, {Policy: Left{Groups: []int{4, 0}}}, {Policy: Left{Groups: []int{2, 3}}}},
		"Left.Period":                {{Policy: Left{Groups: []int{2, 2}, Period: nan}}},
		"Stale.Period":               {{Policy: Stale{Choices: 2}}, {Policy: Stale{Choices: 2, Period: 1e-9}}},
		"SparseFeedback.Rate":        {{Policy: SparseFeedback{}}, {Policy: SparseFeedback{Rate: inf}}},
		"JIQ.Shares":                 {{Policy: JIQ{Shares: []float64{0, 0}}}, {Policy: JIQ{Shares: []float64{2, -1}}}, {Policy: JIQ{Shares: []float64{1, nan}}}},
		"JIQ.TokenShares":            {{Policy: JIQ{Shares: []float64{1, 1}, TokenShares: []float64{1}}}},
		"JIQ.ExchangeRate":           {{Policy: JIQ{Shares: []float64{1, 1}, ExchangeRate: 1e9}}, {Policy: JIQ{ExchangeRate: -1}}},
		"Neighbors.Graph":            {{Policy: Neighbors{}}, {Policy: Neighbors{&Graph{}}}},
		"Erlang.Stages":              {{Service: Erlang{}}, {Arrivals: Renewal{Erlang{}}}},
		"Hyperexponential.SCV":       {{Service: Hyperexponential{0.5}}},
		"Gamma.SCV":                  {{Service: Gamma{}}},
		"Lognormal.SCV":              {{Service: Lognormal{nan}}},
		"Weibull.Shape":              {{Service: Weibull{0.1}}},
		"Samples.Times":              {{Service: Samples{}}, {Service: Samples{Times: []float64{0}}}, {Service: Samples{Times: []float64{2, -1}}}, {Service: Samples{Times: []float64{inf}}}},
		"ExponentialMixture.Weights": {{Service: ExponentialMixture{[]float64{1, 2}, []float64{1}}}, {Service: ExponentialMixture{nil, []float64{}}}},
		"Speeds":                     {{Fleet: &Fleet{Speeds: []Class{{4, 0}}}}, {Fleet: &Fleet{Speeds: []Class{{3, 1}}}}, {Fleet: &Fleet{Speeds: []Class{{5, 1}, {-1, 1}}}}, {Fleet: &Fleet{Speeds: []Class{{4, nan}}}}},
		"Weights":                    {{Fleet: &Fleet{Weights: []float64{1}}}, {Fleet: &Fleet{Weights: []float64{1, 1, 1, 0}}}, {Fleet: &Fleet{Weights: []float64{1, 1, 1, nan}}}},
		"Dispatchers":                {{Fleet: &Fleet{Dispatchers: []float64{1, -1}}}, {Servers: MaxServers, Fleet: &Fleet{Dispatchers: slices.Repeat([]float64{1}, 11)}}},
		"BalancerQueue":              {{Buffer: 1, BalancerQueue: -2}},
		"ThinkTime":                  {{ThinkTime: nan}},
		"PeakEWMA.Decay":             {{Policy: PeakEWMA{Choices: 2}}},
		"CJSQ.Slack":                 {{Policy: CJSQ{Slack: 4}}},
		"ReplicateToShortest.Copies": {{Policy: ReplicateToShortest{5}}},
		"Pareto.Shape":               {{Service: Pareto{1}}},
		"Trace.Gaps":                 {{Arrivals: Trace{}}, {Arrivals: Trace{[]float64{0, 0}}}, {Arrivals: Trace{[]float64{2, -1}}}, {Arrivals: Trace{[]float64{inf}}}},
		"MAP": {
			{Arrivals: MAP{}},
			{Arrivals: MAP{square([]float64{-1, 0}), square([]float64{1})}},
			{Arrivals: MAP{square([]float64{-1}), square([]float64{2})}},
			{Arrivals: MAP{square([]float64{nan}), square([]float64{1})}},
			{Arrivals: MAP{square([]float64{-1, 0}, []float64{0, -2}), square([]float64{1, 0}, []float64{0, 2})}},
			{Arrivals: MAP{square([]float64{-1, 1}, []float64{1, -1}), square([]float64{0, 0}, []float64{0, 0})}},
		},
		"Network.Routing": {
			{Network: &Network{}},
			{Network: &Network{Routing: square([]float64{0, 1})}},
			{Network: &Network{Routing: square([]float64{nan})}},
			{Network: &Network{Routing: square([]float64{0.6, 0.6}, []float64{0, 0})}},
			{Network: &Network{Routing: square([]float64{0, 0.5}, []float64{0, 1})}},
		},
		"Network.Entry": {{Network: &Network{Entry: []float64{1, 1}, Routing: square([]float64{0})}}},
	} {
		for _, sys := range changes {
			sys.Servers, sys.Load = cmp.Or(sys.Servers, 4), cmp.Or(sys.Load, 0.5)
			_, err := Run(t.Context(), sys, nil)
			if e, ok := errors.AsType[*InputError](err); !ok || e.Field != field {
				t.Errorf("%+v: got %v, want a fault in %s", sys, err, field)
			}
		}
	}
}

func TestBadSettings(t *testing.T) {
	for field, settings := range map[string]Settings{
		"Jobs": {Jobs: 5}, "RelativeError": {RelativeError: math.NaN()}, "Warmup": {Warmup: -2}, "Confidence": {Confidence: 1},
		"Replications": {Jobs: 1000, Replications: 11}, "Workers": {Workers: -1}, "Percentiles": {Percentiles: []float64{100}},
	} {
		_, err := Run(t.Context(), System{Servers: 4, Load: 0.5}, &settings)
		if e, ok := errors.AsType[*InputError](err); !ok || e.Field != field {
			t.Errorf("got %v, want a fault in %s", err, field)
		}
	}
}

func TestConflicts(t *testing.T) {
	tandem := &Network{Routing: [][]float64{{0, 1}, {0, 0}}}
	for names, sys := range map[string]System{
		"closed system/load":               {Population: 5, Load: 0.5},
		"closed system/arrival":            {Population: 5, Arrivals: Renewal{}},
		"closed system/buffer":             {Population: 5, Buffer: 9},
		"closed system/blocking":           {Population: 5, Policy: JIQ{Block: true}},
		"closed system/network":            {Population: 5, Network: tandem},
		"aware/Erlang":                     {Load: 0.5, Policy: AwareSQ{Choices: 2}, Service: Constant{}},
		"smallest workload/balancer queue": {Load: 0.5, Policy: JSW{}, Buffer: 2, BalancerQueue: 1},
		"idle-one-first/several workers":   {Load: 0.5, Policy: IdleOneFirst{}, PoolSize: 2},
		"balancer queue/without a buffer":  {Load: 0.5, BalancerQueue: Unlimited},
		"policy/weights":                   {Load: 0.5, Policy: JIQ{}, Fleet: &Fleet{Weights: []float64{2, 1, 1, 1}}},
		"policy/several dispatchers":       {Load: 0.5, Policy: JSW{}, Fleet: &Fleet{Dispatchers: []float64{1, 1}}},
		"think time/open":                  {Load: 0.5, ThinkTime: 1},
		"replication/processor sharing":    {Load: 0.5, Policy: ReplicateToShortest{2}, ProcessorSharing: true},
		"blocking/buffer":                  {Load: 0.5, Policy: JIQ{Block: true}, Buffer: 2},
		"exchange/single dispatcher":       {Load: 0.5, Policy: JIQ{ExchangeRate: 1}},
		"redundancy/buffer":                {Load: 0.5, Policy: Redundancy{Choices: 2}, Buffer: 2},
		"cancellation on comp/network":     {Load: 0.5, Policy: Redundancy{Choices: 2, OnCompletion: true}, Network: tandem},
	} {
		sys.Servers = 4
		first, second, _ := strings.Cut(names, "/")
		if e, ok := errors.AsType[*ConflictError](sys.Validate()); !ok || !strings.Contains(e.First, first) || !strings.Contains(e.Second, second) {
			t.Errorf("%s: got %v", names, sys.Validate())
		}
	}
}

// Two states that are left at the rates a and b relax in the time 1/(a+b).
func TestMAPMemory(t *testing.T) {
	const a, b, rate = 0.01, 0.03, 6.0
	s, err := MAP{[][]float64{{-rate - a, a}, {b, -b}}, [][]float64{{rate, 0}, {0, 0}}}.prepare()
	if want := rate * b / (a + b) / (a + b); err != nil || math.Abs(s.memory()/want-1) > 1e-9 {
		t.Errorf("got %v, %v; want %g arrivals", s, err, want)
	}
}
