package simulatecmd

import (
	"errors"
	"fmt"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// setup is the system that the flags describe, with what the report says of it.
type setup struct {
	system sim.System
	// choices is 0 for a policy that has no d.
	choices  int
	replace  bool
	policy   string // in words
	warnings []string
}

func (o *options) resolve() (*setup, error) {
	if o.spec.Servers == 0 {
		return nil, cli.BadInput(errors.New("-N is missing: give the number of servers, such as -N 6"))
	}
	s := &setup{system: sim.System{Servers: o.spec.Servers, Buffer: o.buffer, PoolSize: o.poolSize, Population: o.population}}
	for _, step := range []func(*setup) error{o.setPolicy, o.setNetwork, o.setLoad, o.setService, o.setArrivals} {
		if err := step(s); err != nil {
			return nil, err
		}
	}
	for _, p := range o.percentiles {
		if p >= 0.5 && p < 1 {
			s.warnings = append(s.warnings, fmt.Sprintf("Percentiles are in percent: for the quantile %v, write --percentile %v.", p, value.Tidy(100*p)))
		}
	}
	if o.settings.Confidence == 0 {
		return nil, o.bad("confidence", errors.New("must be at least 0.5"))
	}
	return s, nil
}

func (o *options) setLoad(s *setup) (err error) {
	sys := &s.system
	lossy := o.buffer > 0 || o.blocking
	switch given := o.firstGiven("rho", "arrival-rate"); {
	case o.population > 0 && given != "":
		return conflict("--population", o.typed(given), "in a closed system the population sets the load")
	case o.population > 0:
		return nil
	case given == "":
		return cli.BadInput(errors.New("--rho is missing: give the load, such as --rho 0.9, or --arrival-rate with --service-time"))
	case given == "rho" && o.given("arrival-rate"):
		return conflict("--rho", "--arrival-rate", "both set the load")
	case given == "rho" && lossy:
		sys.Load, err = parseNumber(o.text("rho"))
		return o.bad("rho", err)
	case given == "rho":
		if sys.Load, err = value.Load(o.text("rho")); err != nil && o.text("rho") != "" {
			if x, _ := parseNumber(o.text("rho")); x >= 1 && x < 10 {
				err = errors.New("must be below 1, unless --buffer or --blocking lets jobs be lost")
			}
		}
		return o.bad("rho", err)
	case !o.given("service-time"):
		return o.bad("arrival-rate", errors.New("needs --service-time, such as 20ms, to give a load"))
	case sys.Network != nil:
		return conflict("--network", "--arrival-rate", "give the load of the busiest bank with --rho")
	}
	servers := float64(sys.Servers) * float64(max(1, o.poolSize))
	if sys.Load = o.spec.Offered().Quo(exact.Binary(servers)).Float(); sys.Load >= 1 && !lossy {
		return o.bad("arrival-rate", fmt.Errorf("must be below the capacity of %.6g/s, unless --buffer or --blocking lets jobs be lost", servers/o.spec.ServiceTime.Seconds()))
	}
	return nil
}

func (o *options) setService(s *setup) (err error) {
	s.system.Service, err = parseLaw(o.text("service"))
	return o.bad("service", err)
}

func (o *options) setNetwork(s *setup) (err error) {
	if !o.given("network") {
		if o.given("entry") {
			return o.bad("entry", errors.New("needs --network"))
		}
		return nil
	}
	network := &sim.Network{}
	s.system.Network = network
	if network.Routing, err = parseRouting(o.text("network")); err != nil {
		return o.bad("network", err)
	}
	if o.given("entry") {
		network.Entry, err = parseNumbers(o.text("entry"))
	}
	return o.bad("entry", err)
}
