package fluidcmd

import (
	"fmt"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// input echoes the parameters that the model uses, under the names of the flags.
type input struct {
	Model        string    `json:"model"`
	N            int       `json:"n,omitempty"`
	D            int       `json:"d,omitempty"`
	Rho          float64   `json:"rho,omitempty"`
	Replace      *bool     `json:"replace,omitempty"`
	Fraction     *float64  `json:"fraction,omitempty"`
	Threshold    *int      `json:"threshold,omitempty"`
	Alpha        []float64 `json:"alpha,omitempty"`
	Best         bool      `json:"best,omitempty"` // the threshold or alpha was searched for
	Stages       int       `json:"stages,omitempty"`
	Aware        bool      `json:"aware,omitempty"`
	Buffer       int       `json:"buffer,omitempty"`
	Concurrency  int       `json:"concurrency,omitempty"`
	Speeds       string    `json:"speeds,omitempty"`
	Service      string    `json:"service,omitempty"`
	Network      string    `json:"network,omitempty"`
	Entry        string    `json:"entry,omitempty"`
	Jobs         float64   `json:"jobs_per_server,omitempty"`
	PoolSize     int       `json:"pool_size,omitempty"`
	PoolLoad     float64   `json:"pool_load,omitempty"`
	Dispatchers  []float64 `json:"dispatchers,omitempty"`
	TokenShares  []float64 `json:"token_shares,omitempty"`
	ExchangeRate float64   `json:"exchange_rate,omitempty"`
	Block        bool      `json:"blocking,omitempty"`
	Beta         float64   `json:"beta,omitempty"`
	Seed         *int64    `json:"seed,omitempty"`
	ServiceTime  float64   `json:"service_time"` // in Unit
	Unit         string    `json:"unit"`

	classes param.Classes
}

// describe returns the title with the parameters after it.
func (in *input) describe(title string) string {
	parts := []string{title}
	add := func(used bool, part string) {
		if used {
			parts = append(parts, part)
		}
	}
	best := ""
	if in.Best {
		best = "best "
	}
	add(in.D > 0, fmt.Sprint("d = ", in.D))
	if in.Fraction != nil {
		add(true, fmt.Sprintf("for a share %v of the jobs", *in.Fraction))
	}
	add(in.Rho > 0, fmt.Sprint("load ", in.Rho))
	if in.Threshold != nil {
		add(true, fmt.Sprint(best, "threshold ", *in.Threshold))
	}
	add(len(in.Alpha) > 0 && len(in.Alpha) <= 8, fmt.Sprintf("%sgroups (%s)", best, limitview.Numbers(in.Alpha)))
	add(in.Concurrency > 1, fmt.Sprint(in.Concurrency, " workers"))
	add(in.Speeds != "", "speeds "+in.Speeds)
	add(in.Service != "", "service "+in.Service)
	add(in.Network != "", "network "+in.Network)
	add(in.Stages > 0, fmt.Sprint(in.Stages, " stages"))
	add(in.Aware, "aware jobs")
	add(in.Buffer > 0, fmt.Sprint("room for ", in.Buffer))
	add(in.Jobs > 0, fmt.Sprint(in.Jobs, " jobs per server"))
	add(in.PoolSize > 0, fmt.Sprint("size ", in.PoolSize))
	add(in.PoolLoad > 0, fmt.Sprint("pool load ", in.PoolLoad))
	add(len(in.Dispatchers) > 1, fmt.Sprint(len(in.Dispatchers), " dispatchers"))
	add(in.ExchangeRate > 0, fmt.Sprint("exchange rate ", in.ExchangeRate))
	add(in.Block, "blocking")
	add(in.Beta != 0, fmt.Sprint("β = ", in.Beta))
	return strings.Join(parts, ", ")
}

func (in *input) timeAxis() string { return "Time (" + in.Unit + ")" }

// serviceTimes converts times in the unit of the results.
func (in *input) serviceTimes(times []float64) []float64 {
	scaled := make([]float64, len(times))
	for i, t := range times {
		scaled[i] = t / in.ServiceTime
	}
	return scaled
}
