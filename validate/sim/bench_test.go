package sim

import "testing"

// BenchmarkJob reports the time and the allocations for one job on one core.
func BenchmarkJob(b *testing.B) {
	for _, c := range []struct {
		name string
		sys  System
	}{
		{"fast/SQ(2)/N=100", System{Servers: 100}},
		{"fast/SQ(2)/N=1e6", System{Servers: 1e6}},
		{"fast/SQ(3)/N=100", System{Servers: 100, Policy: SQ{Choices: 3}}},
		{"fast/JSQ/N=100", System{Servers: 100, Policy: JSQ{}}},
		{"fast/JSQ/N=1e6", System{Servers: 1e6, Policy: JSQ{}}},
		{"event/SQ(2)/N=100", System{Servers: 100, Service: Constant{}}},
		{"event/JIQ/N=100", System{Servers: 100, Policy: JIQ{}}},
		{"event/JIQ/N=1e4", System{Servers: 1e4, Policy: JIQ{}}},
		{"copies/d=2/N=100", System{Servers: 100, Policy: Redundancy{Choices: 2, OnCompletion: true}}},
	} {
		b.Run(c.name, func(b *testing.B) {
			c.sys.Load = 0.9
			m, err := newModel(c.sys)
			if err != nil {
				b.Fatal(err)
			}
			e, t := m.newEngine(newRand(1, 0)), &tally{}
			b.ReportAllocs()
			b.ResetTimer()
			if err := e.advance(int64(b.N), t); err != nil {
				b.Fatal(err)
			}
		})
	}
}
