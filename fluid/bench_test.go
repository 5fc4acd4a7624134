package fluid

import "testing"

func BenchmarkFixedPoint(b *testing.B) {
	for _, m := range []Model{Supermarket{2, 0.999, 0}, Erlang{2, 0.999, 30, false}, DLeft{4, 0.999, nil},
		Cluster{2, 0.9, 0, 8, 0, nil, nil}, Cluster{2, 0.9, 0, 8, 0, halfSlow, Hyperexponential(4)}, Cluster{2, 0.99, 0, 1000, 0, halfSlow, Hyperexponential(4)}} {
		b.Run(describe(m), func(b *testing.B) {
			for b.Loop() {
				if _, err := m.FixedPoint(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkRefine(b *testing.B) {
	for _, m := range []Model{Supermarket{2, 0.9, 0}, Supermarket{2, 0.99, 0}, Supermarket{2, 0.99, 0.8}} {
		b.Run(describe(m), func(b *testing.B) {
			for b.Loop() {
				if _, err := Refine(m, 100, true); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
