package certificate

import "slices"

// Chain is a quasi-birth-death chain in continuous time, which starts on level 0.
//
// A state is a level 0, 1, 2, … and a phase. Each phase has one list of moves,
// which serves all levels. The diagonal is implied, so rows sum to zero exactly.
// Two moves of a phase may have the same target.
type Chain struct {
	// Moves[Start[p]:Start[p+1]] are the moves out of phase p.
	Start []int32
	Moves []Move
	Rules []Rule
	// RateError bounds the relative error of every rate.
	RateError float64
	// Omitted bounds the total rate of a state's moves that are too rare to list.
	// None of them leaves the levels that the listed moves can reach.
	Omitted float64
}

// Move is a transition to the phase To, under Chain.Rules[Rule].
type Move struct{ To, Rule int32 }

// Rule is the part of a transition that many phases have in common.
type Rule struct {
	// Shift is the change of level: −1, 0 or +1.
	Shift int
	// Rate[l] is the rate from level l, and the last entry that from every higher
	// level. No rate is negative, and Rate[0] is 0 if Shift is −1.
	Rate []float64
}

// At returns the rate from the given level.
func (r *Rule) At(level int) float64 { return r.Rate[min(level, len(r.Rate)-1)] }

// High returns the rate from the high levels.
func (r *Rule) High() float64 { return r.Rate[len(r.Rate)-1] }

// Phases returns the number of states on each level.
func (c *Chain) Phases() int { return len(c.Start) - 1 }

// From returns the moves out of phase p.
func (c *Chain) From(p int) []Move { return c.Moves[c.Start[p]:c.Start[p+1]] }

// FirstHigh returns the level from which on no rate changes.
func (c *Chain) FirstHigh() (level int) {
	for _, rule := range c.Rules {
		level = max(level, len(rule.Rate)-1)
	}
	return level
}

// Finite reports whether the chain never rises above FirstHigh.
func (c *Chain) Finite() bool {
	return !slices.ContainsFunc(c.Rules, func(r Rule) bool { return r.Shift > 0 && r.High() > 0 })
}

// Clone returns a chain that shares no memory with c.
func (c *Chain) Clone() Chain {
	rules := slices.Clone(c.Rules)
	for i := range rules {
		rules[i].Rate = slices.Clone(rules[i].Rate)
	}
	return Chain{slices.Clone(c.Start), slices.Clone(c.Moves), rules, c.RateError, c.Omitted}
}
