package param

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// KeyVersion starts every key. Files hold keys, so what goes into them may
// change only with the version, and older versions must stay computable.
const KeyVersion = "k1-"

// Key is a fingerprint of a question, by which --resume recognises its row. It
// leaves out the limits on time and memory, and every value at its default, so
// that a new parameter does not change the keys of old files.
type Key struct{ parts []string }

// Key returns the parts that sc gives. A nil Scenario gives none.
func (sc *Scenario) Key() (k Key) {
	for _, p := range Table {
		switch {
		case sc == nil:
		case p.key != nil:
			p.key(sc, &k)
		case sc.Spec.Uses(p.Name):
			k.Add(p.Name, sc.Spec.Text(p.Name))
		}
	}
	return k
}

func noKey(*Scenario, *Key) {}

// Add adds a part, unless its text is empty.
func (k *Key) Add(name, text string) {
	if text != "" {
		k.parts = append(k.parts, name+"="+strconv.Quote(text))
	}
}

func (k *Key) number(name string, x float64) {
	if x != 0 {
		k.parts = append(k.parts, name+"="+strconv.FormatFloat(x, 'g', -1, 64))
	}
}

func (k Key) String() string {
	hash := sha256.New()
	for _, part := range slices.Sorted(slices.Values(k.parts)) {
		fmt.Fprintln(hash, part)
	}
	return fmt.Sprintf("%s%x", KeyVersion, hash.Sum(nil)[:6])
}

// keyLoad is the load as the first keys rounded it.
func (sc *Scenario) keyLoad() float64 {
	if s := sc.Spec; s.HasRate() {
		return value.Tidy(value.Tidy(s.ArrivalRate.Rounded*s.ServiceTime.Seconds()) / sc.Capacity().Float())
	}
	return sc.Load.Float()
}
