package record

import (
	"strconv"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// BriefHeader names the cells of Brief.
func BriefHeader() []string {
	return []string{"N", "d", "T", "rho", "lower", "upper", "gap", "asymptotic"}
}

// Brief returns r as one row of a text table, rounded outwards.
func (r *Record) Brief() []string {
	threshold := "-"
	if r.Threshold != nil {
		threshold = strconv.Itoa(r.Threshold.T)
	}
	lower, upper := float64(r.Delay.Lower), float64(r.Delay.Upper)
	digits := output.Digits(lower, upper)
	return []string{
		strconv.Itoa(r.Input.N), strconv.Itoa(r.Input.D), threshold, shortLoad(r.Input.Rho),
		output.Down(lower, digits), output.Up(upper, digits),
		output.Gap(float64(r.Delay.Gap)), output.Near(float64(r.Asymptotic), 5),
	}
}
