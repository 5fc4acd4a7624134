package param

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// flagOf names the flag behind each field of bounds.System and bounds.Settings.
var flagOf = map[string]string{
	"Servers": "-N", "Choices": "-d", "Load": "--rho", "RandomShare": "1 minus --fraction", "Arrivals": "--arrivals",
	"Tolerance": "--tol", "Budget": "--budget", "MaxMemory": "--max-memory", "Threshold": "-T",
	"Solver": "--solver", "Percentiles": "--percentile", "TailLength": "--tail",
}

// Explain rewords a refusal by package bounds in terms of flags, as bad input.
// It returns any other error, and nil, unchanged.
func Explain(err error) error {
	var input *bounds.InputError
	var size *bounds.SizeError
	switch {
	case errors.As(err, &input):
		flag, ok := flagOf[input.Field]
		if !ok {
			flag = input.Field
		}
		return cli.BadValue(flag, input.Value, errors.New("must be "+input.Allowed))
	case errors.As(err, &size):
		return cli.BadInput(explainSize(size))
	}
	return err
}

func explainSize(e *bounds.SizeError) error {
	need := "more than 1e308 bytes"
	if !math.IsInf(e.Need, 0) {
		need = output.Bytes(e.Need)
	}
	fits := "no threshold fits"
	if e.LargestThreshold > 0 {
		fits = fmt.Sprintf("-T %d is the largest that fits", e.LargestThreshold)
	}
	return fmt.Errorf("-T %d: with -N %d the chains need %s, and --max-memory is %s; %s, and without -T any N works",
		e.Threshold, e.Servers, need, output.Bytes(float64(e.Limit)), fits)
}
