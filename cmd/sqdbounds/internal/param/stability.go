package param

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// ErrUnstable marks a load at which some servers get more than they can serve.
var ErrUnstable = errors.New("the pool is unstable")

// Unstable refuses the load of sc, since that many servers overflow from the load limit on.
func (sc *Scenario) Unstable(limit float64, servers int) error {
	return sc.Spec.Bad(sc.Spec.firstGiven("arrival-rate", "rho", "arrivals"), fmt.Errorf("%w: %s", ErrUnstable, sc.Overflow(limit, servers)))
}

// Overflow says that the given number of servers, or if 0 the slowest, overflow
// above a load. It rounds up, so that it is true as printed.
func (sc *Scenario) Overflow(limit float64, servers int) string {
	slow := unless(sc.Weights != nil, " slow") // with weights it may be any that overflow
	who := fmt.Sprintf("the %s%s servers overflow", output.Count(int64(servers)), slow)
	switch servers {
	case 0:
		who = "the slowest servers overflow"
	case 1:
		who = "the" + slow + " server overflows"
	}
	if !sc.Spec.Given("service-time") {
		return who + " above load " + output.Trim(output.Up(value.Tidy(limit), 4))
	}
	rate := value.Tidy(limit * sc.Capacity().Float() / sc.Spec.ServiceTime.Seconds())
	text := output.Trim(output.Up(rate, 4))
	if rate >= 1000 && rate < 1e15 {
		text = output.Count(int64(math.Ceil(rate)))
	}
	return fmt.Sprintf("%s above %s jobs/s, though the pool is at load %s there", who, text, output.Short(limit, 2+max(0, int(-math.Log10(1-min(limit, 0.999999))))))
}
