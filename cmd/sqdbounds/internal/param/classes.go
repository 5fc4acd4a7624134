package param

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Class is servers that have the same speed, or the same weight.
type Class struct {
	// Count is 0 while it is not known; Share, of all servers, is then what was typed.
	Count        int
	Share, Value exact.Number
}

// Classes is the value of --speeds or --weights, in the order of the servers.
type Classes []Class

// The range of a speed or a weight, and the most classes that are read.
const (
	leastValue, mostValue = 1e-6, 1e6
	maxClasses            = 1000
)

var timesSigns = strings.NewReplacer("X", "x", "×", "x", "*", "x")

// parseClasses reads "4x1,4x0.5", "1,1,0.25" or "75%x1,25%x0.5". Neighbours in a
// plain list that are equal form one class.
func parseClasses(text string) (classes Classes, err error) {
	text = timesSigns.Replace(text)
	var shares exact.Number
	for item := range strings.SplitSeq(text, ",") {
		c := Class{Count: 1}
		amount, number, counted := strings.Cut(item, "x")
		switch {
		case !counted:
			number = item
		case strings.Contains(amount, "%"):
			c.Count = 0
			c.Share, err = value.ExactShare(amount)
		default:
			c.Count, err = value.Int(amount, 1, bounds.MaxServers)
		}
		if err != nil || c.Count == 0 && c.Share.Sign() == 0 {
			return nil, fmt.Errorf("in %q, the servers must be a count such as 4x, or a share such as 25%%x", item)
		}
		if c.Value, err = value.Exact(number); err != nil || c.Value.Float() < leastValue || c.Value.Float() > mostValue {
			return nil, fmt.Errorf("in %q, each value must be a number above 0 (from 1e-6 to 1e6), as in 4x1,4x0.5", item)
		}
		if last := len(classes) - 1; last >= 0 && !strings.Contains(text, "x") && classes[last].Value.Cmp(c.Value) == 0 {
			classes[last].Count++
		} else if classes, shares = append(classes, c), shares.Add(c.Share); len(classes) > maxClasses {
			return nil, fmt.Errorf("must have at most %d classes", maxClasses)
		}
	}
	switch {
	case shares.Sign() > 0 && classes.Servers() > 0:
		return nil, errors.New("must give either counts or shares, not both")
	case shares.Sign() > 0 && shares.CmpFloat(1) != 0:
		return nil, fmt.Errorf("the shares add up to %v%%, not 100%%", shares.Mul(exact.Int(100)))
	case classes.Servers() > bounds.MaxServers:
		return nil, fmt.Errorf("must count at most %d servers", bounds.MaxServers)
	}
	return classes, nil
}

// Servers returns the sum of the counts, which is 0 for shares.
func (classes Classes) Servers() (n int) {
	for _, c := range classes {
		n += c.Count
	}
	return n
}

// Mean returns the mean value of a server, which is 1 if there are no classes.
func (classes Classes) Mean() (mean exact.Number) {
	if classes == nil {
		return exact.Int(1)
	}
	n := classes.Servers()
	for _, c := range classes {
		if n > 0 {
			c.Share = exact.Int(c.Count).Quo(exact.Int(n))
		}
		mean = mean.Add(c.Share.Mul(c.Value))
	}
	return mean
}

// Each returns the value of each server.
func (classes Classes) Each() (values []float64) {
	for _, c := range classes {
		values = append(values, slices.Repeat([]float64{c.Value.Float()}, c.Count)...)
	}
	return values
}

func (classes Classes) String() string {
	items := make([]string, len(classes))
	for i, c := range classes {
		items[i] = fmt.Sprintf("%dx%v", c.Count, c.Value)
	}
	return strings.Join(items, ",")
}

// merged returns one class for each value.
func (classes Classes) merged() (merged Classes) {
	for _, c := range classes {
		if i := slices.IndexFunc(merged, func(m Class) bool { return m.Value.Cmp(c.Value) == 0 }); i >= 0 {
			merged[i].Count += c.Count
		} else {
			merged = append(merged, c)
		}
	}
	return merged
}

// ErrEmptyClass marks a pool that is too small for each share to get a server.
var ErrEmptyClass = errors.New("leaves a class without a server")

// count fits the named classes to the pool. Shares end at the nearest whole server.
func (sc *Scenario) count(name string, classes Classes) (Classes, error) {
	switch n := classes.Servers(); {
	case classes == nil || n == sc.Servers:
		return classes, nil
	case n > 0:
		return nil, sc.Spec.Bad(name, fmt.Errorf("counts %d servers, but the pool has -N %d", n, sc.Servers))
	}
	classes, rounded, before := slices.Clone(classes), false, 0
	var end exact.Number
	for i, c := range classes {
		end = end.Add(c.Share.Mul(exact.Int(sc.Servers)))
		nearest := end.Add(exact.Decimal(0.5)).Floor()
		if classes[i].Count = int(nearest.Float()) - before; classes[i].Count == 0 {
			return nil, sc.Spec.Bad(name, fmt.Errorf("%w, with -N %d", ErrEmptyClass, sc.Servers))
		}
		rounded, before = rounded || nearest.Cmp(end) != 0, before+classes[i].Count
	}
	if rounded {
		sc.Warnings = append(sc.Warnings, fmt.Sprintf("In whole servers, --%s %s is %v.", name, sc.Spec.Text(name), classes))
	}
	return classes, nil
}

func (sc *Scenario) setClasses() (err error) {
	s := sc.Spec
	if sc.Speeds, err = sc.count("speeds", s.Speeds); err != nil {
		return err
	}
	if sc.Weights, err = sc.count("weights", s.Weights); len(sc.Weights.merged()) == 1 {
		sc.Weights = nil // equal weights are none
		sc.Spec.Clear("weights")
	}
	// Where the order of the servers does not matter, a plain list has a class for each speed.
	unordered := sc.Weights == nil && slices.Contains([]string{"sqd", "random", "jsq"}, sc.Policy)
	if unordered && !strings.Contains(timesSigns.Replace(s.Text("speeds")), "x") {
		sc.Speeds = sc.Speeds.merged()
	}
	return err
}
