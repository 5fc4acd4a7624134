package qbd

import "fmt"

// Method names a way to solve a chain.
type Method int

const (
	// Auto takes CyclicReduction for blocks that are small or full, and Sparse for
	// others. If Sparse fails it goes back to CyclicReduction, memory permitting.
	Auto Method = iota
	// LogReduction is the logarithmic reduction of Latouche and Ramaswami. For
	// m phases it takes time m³ and memory m².
	LogReduction
	// CyclicReduction is the cyclic reduction of Bini and Meini. It gives the
	// same results with three quarters of the matrix products.
	CyclicReduction
	// Sparse is for large sparse blocks, and gives no G, R or U. It uses sparse
	// elimination where the fill allows, and iteration elsewhere. Its probabilities
	// have a small absolute error. Where it cannot confirm the mean level to
	// 1e-6·(1 + mean), it returns a *ConvergenceError.
	Sparse
	// ScalarShortcut puts the number Settings.Decay in place of R, as
	// Godtschalk and Ciucu do. Unless R has rank one, its result is an estimate.
	ScalarShortcut
)

var methodNames = [...]string{"auto", "logred", "cyclic", "sparse", "shortcut"}

// String returns a short fixed name, such as "logred".
func (m Method) String() string {
	if m < 0 || int(m) >= len(methodNames) {
		return "unknown"
	}
	return methodNames[m]
}

// Time says whether the blocks hold rates or probabilities.
type Time int

const (
	// DetectTime takes Continuous if at least half of the diagonal of A1 is
	// negative, and Discrete otherwise.
	DetectTime Time = iota
	// Continuous blocks hold rates, and each row of the chain sums to 0.
	Continuous
	// Discrete blocks hold probabilities, and each row of the chain sums to 1.
	Discrete
)

var timeNames = [...]string{"auto", "continuous", "discrete"}

// String returns "auto", "continuous" or "discrete".
func (t Time) String() string {
	if t < 0 || int(t) >= len(timeNames) {
		return "unknown"
	}
	return timeNames[t]
}

// Defaults for the zero fields of Settings.
const (
	DefaultRowSumTolerance = 1e-10
	DefaultMaxMemory       = 2 << 30
	DefaultShortcutLevels  = 2
)

// Settings are the options of Solve. The zero value, like a nil *Settings,
// gives the defaults.
type Settings struct {
	Method Method
	Time   Time

	// RowSumTolerance is how far a row's sum may be off, relative to the row's
	// total rate. A row that passes has its diagonal rebuilt from the rest.
	RowSumTolerance float64
	// MaxMemory is the limit in bytes on the solver's tables.
	MaxMemory int64

	// Shift moves G's eigenvalue 1 to 0 before LogReduction or CyclicReduction. G is
	// then accurate in norm; without the shift even its smallest entries have nearly
	// all digits right. It saves steps near instability, if G's powers are slow to
	// reach rank one in every entry.
	Shift bool

	// Decay, from 0 to below 1, is the number that ScalarShortcut puts in place of R.
	Decay float64
	// ShortcutLevels is the last level for which ScalarShortcut solves. Each
	// later level is Decay times the one before.
	ShortcutLevels int
}

// withDefaults checks s and returns a copy with its zero fields filled in.
func (s *Settings) withDefaults() (Settings, error) {
	var out Settings
	if s != nil {
		out = *s
	}
	bad := func(field, value, allowed string) (Settings, error) {
		return out, &SettingError{field, value, allowed}
	}
	switch {
	case out.Method < 0 || int(out.Method) >= len(methodNames):
		return bad("Method", fmt.Sprint(int(out.Method)), "one of the Method constants")
	case out.Time < 0 || int(out.Time) >= len(timeNames):
		return bad("Time", fmt.Sprint(int(out.Time)), "one of the Time constants")
	case !(out.RowSumTolerance >= 0 && out.RowSumTolerance < 1):
		return bad("RowSumTolerance", fmt.Sprint(out.RowSumTolerance), "from 0 to below 1")
	case out.MaxMemory < 0:
		return bad("MaxMemory", fmt.Sprint(out.MaxMemory), "at least 0")
	case !(out.Decay >= 0 && out.Decay < 1):
		return bad("Decay", fmt.Sprint(out.Decay), "from 0 to below 1")
	case out.ShortcutLevels < 0:
		return bad("ShortcutLevels", fmt.Sprint(out.ShortcutLevels), "at least 0")
	case out.Shift && (out.Method == Sparse || out.Method == ScalarShortcut):
		return bad("Shift", "set", "off for the method "+out.Method.String())
	}
	if out.RowSumTolerance == 0 {
		out.RowSumTolerance = DefaultRowSumTolerance
	}
	if out.MaxMemory == 0 {
		out.MaxMemory = DefaultMaxMemory
	}
	if out.ShortcutLevels == 0 {
		out.ShortcutLevels = DefaultShortcutLevels
	}
	return out, nil
}
