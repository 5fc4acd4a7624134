package simulatecmd

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// flagsOf gives, for a field of package sim, the flags that may have set it.
var flagsOf = map[string][]string{
	"Servers": {"servers"}, "Load": {"arrival-rate", "rho"}, "Buffer": {"buffer"}, "PoolSize": {"pool-size"},
	"Network.Routing": {"network"}, "Network.Entry": {"entry"}, "Graph": {"graph"},
	"SQ.Choices": {"choices"}, "AwareSQ.Choices": {"choices"}, "Redundancy.Choices": {"choices"}, "Stale.Choices": {"choices"},
	"Left.Groups": {"groups"}, "Left.Period": {"period"}, "Stale.Period": {"period"}, "SparseFeedback.Rate": {"update-rate"},
	"JIQ.Shares": {"dispatchers"}, "JIQ.TokenShares": {"token-shares"}, "JIQ.ExchangeRate": {"exchange-rate"},
	"MAP": {"arrivals"}, "Trace.Gaps": {"arrivals"},
	"RelativeError": {"tol"}, "Confidence": {"confidence"}, "Replications": {"replications"},
}

// explain rewords an error of package sim in terms of the flags.
func (o *options) explain(err error) error {
	if err == nil {
		return nil
	}
	plain := errors.New(strings.TrimPrefix(err.Error(), "sim: "))
	if input, ok := errors.AsType[*sim.InputError](err); ok {
		switch name := o.firstGiven(flagsOf[input.Field]...); name {
		case "":
			return cli.BadInput(plain)
		case "arrival-rate":
			return o.bad(name, fmt.Errorf("gives the load %s, which must be %s", input.Value, input.Allowed))
		default:
			return o.bad(name, errors.New("must be "+input.Allowed))
		}
	}
	if _, ok := errors.AsType[*sim.ConflictError](err); ok {
		return cli.BadInput(plain)
	}
	return plain
}

func conflict(first, second, reason string) error {
	return cli.BadInput(fmt.Errorf("%s cannot be combined with %s: %s", first, second, reason))
}
