package fluid

import (
	"errors"
	"testing"
)

func TestNetwork(t *testing.T) {
	// v₀ = 1 + 0.4·v₁ and v₁ = 0.5·v₀. Nothing reaches the third bank.
	m := Network{Load: 0.9, Routing: [][]float64{{0, 0.5, 0}, {0.4, 0, 0}, {1, 0, 0}}}
	m.Bank = func(load float64) Model { return Supermarket{Choices: 1, Load: load} }
	e := rest(t, m)
	near(t, "Jackson's delay", e.Delay, 1.25/(1-0.9)+0.625/(1-0.45), 1e-12)
	// A job that has not waited leaves after the first bank, or after the second, or is back.
	near(t, "never waiting", 1-e.WaitProbability, 0.1*(0.5+0.5*0.55*0.6)/(1-0.1*0.5*0.55*0.4), 1e-12)
	near(t, "tail", e.Tail[2], (0.81+0.45*0.45)/3, 1e-12)
	near(t, "Little's law", e.Delay*0.9/1.25, 3*e.Jobs, 1e-12)

	for field, bad := range map[string]Network{
		"Routing": {Load: 0.5, Routing: [][]float64{{0, 1}, {1, 0}}, Bank: m.Bank},
		"Entry":   {Load: 0.5, Routing: m.Routing, Entry: []float64{1}, Bank: m.Bank},
		"Bank":    {Load: 0.5, Routing: m.Routing, Bank: func(load float64) Model { return Buffer{2, load, 2} }},
		"Load":    {Load: 1, Routing: m.Routing, Bank: m.Bank},
	} {
		var input *InputError
		if _, err := bad.FixedPoint(); !errors.As(err, &input) || input.Field != field {
			t.Errorf("got %v, want an error in %s", err, field)
		}
	}
}
