package validatecmd

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/validate"
)

func TestRealGroup(t *testing.T) {
	var doc document
	if err := json.Unmarshal([]byte(clitest.Output(t, New(), "--group threshold-chains --format json")), &doc); err != nil {
		t.Fatal(err)
	}
	if doc.Failed != 0 || doc.Passed == 0 || len(doc.Checks) != doc.Passed || !doc.Complete || doc.Checks[0].Source == "" {
		t.Errorf("%+v", doc)
	}
}

func failing(context.Context, *validate.Options) (*validate.Report, error) {
	unstable := validate.Range{Low: math.Inf(1), High: math.Inf(1)}
	return &validate.Report{Passed: 1, Failed: 2, Checks: []validate.Check{
		{Group: "g", Name: "right", Source: "a book", Expected: unstable, Obtained: unstable, Passed: true},
		{Group: "g", Name: "wrong", Source: "a book", Expected: validate.Range{Low: 2, High: 2}, Obtained: validate.Range{Low: 3, High: 4}},
		{Group: "g", Name: "broken", Source: "a paper", Err: errors.New("no answer")},
	}}, nil
}

func TestFailureExitsWithOne(t *testing.T) {
	for _, format := range []string{"text", "json", "csv"} {
		out := clitest.Run(newCommand(failing), "--format", format)
		if out.Status != 1 || !strings.Contains(out.Stderr, "2 of 3 checks failed") {
			t.Errorf("%s: %+v", format, out)
		}
		for _, want := range []string{"right", "wrong", "a book", "no answer"} {
			if !strings.Contains(out.Stdout, want) {
				t.Errorf("%s: no %q in %s", format, want, out.Stdout)
			}
		}
	}
	rows, err := csv.NewReader(strings.NewReader(clitest.Run(newCommand(failing), "--quiet", "--format", "csv").Stdout)).ReadAll()
	if err != nil || len(rows) != 3 || !slices.Equal(rows[1], []string{"g", "wrong", "a book", "2", "2", "3", "4", "false", ""}) {
		t.Errorf("%q, %v", rows, err)
	}
}

func TestFlagsReachTheSuite(t *testing.T) {
	var got validate.Options
	clitest.Output(t, newCommand(func(_ context.Context, o *validate.Options) (*validate.Report, error) {
		got = *o
		return &validate.Report{}, nil
	}), "-full --seed 7 --group grid,bursty --group published")
	if !got.Full || got.Seed != 7 || !slices.Equal(got.Groups, []string{"grid", "bursty", "published"}) {
		t.Errorf("%+v", got)
	}
	clitest.Refuses(t, New(), "--group gird", "--group", "grid")
}

func TestInterruptedSuiteDoesNotPass(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if out := clitest.RunWith(ctx, New(), "", "--format", "json"); out.Status != 1 || !strings.Contains(out.Stdout, `"complete": false`) {
		t.Errorf("%+v", out)
	}
}
