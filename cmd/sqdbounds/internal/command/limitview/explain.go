package limitview

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/fluid"
)

// Explain rewords an error of package fluid. A refusal becomes bad input that
// names the flag, which flags gives for each field.
func Explain(err error, flags map[string]string) error {
	var input *fluid.InputError
	if unstable, ok := errors.AsType[*fluid.UnstableError](err); ok {
		return cli.BadInput(fmt.Errorf("--speeds: unstable at this load: the slowest %.4g%% of the servers overflow from load %.6g on, because some jobs sample no others", 100*unstable.Share, unstable.Limit))
	}
	switch {
	case errors.As(err, &input) && flags[input.Field] != "":
		return cli.BadInput(fmt.Errorf("%s is %s; it must be %s", flags[input.Field], input.Value, input.Allowed))
	case errors.Is(err, context.DeadlineExceeded):
		return errors.New("--timeout ended the run before there was a result")
	case input != nil:
		return cli.BadInput(err)
	case errors.Is(err, fluid.ErrNoConvergence), errors.Is(err, fluid.ErrNoExpansion):
		return errors.New(strings.TrimPrefix(err.Error(), "fluid: "))
	}
	return err
}
