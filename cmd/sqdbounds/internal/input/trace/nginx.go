package trace

import (
	"slices"
	"strings"
)

// nginx writes the combined format, and stamps a request as it writes the line:
//
//	192.0.2.1 - - [01/May/2024:10:00:00 +0000] "GET / HTTP/1.1" 200 512 "-" "curl/8"
//
// Kubernetes' ingress-nginx goes on with
//
//	78 0.016 [shop-web-80] [] 10.0.0.1:80 512 0.015 200 4f2a…
var nginx = source{
	name:  "an NGINX or Apache access log",
	marks: []string{"requesttime status", "rt", "urt", "upstreamresponsetime", "upstreamaddr", "bodybytessent", "timelocal", "timeiso8601"},
	ends:  true,
	units: map[string]float64{"requesttime": 1, "rt": 1, "upstreamresponsetime": 1, "urt": 1},
	cut: func(words []string, to []field) []field {
		at, ok := commonLog(words)
		if w := words[at:]; ok && len(w) > 4 {
			to = append(to, field{"time_local", w[0]})
			if len(w) >= 14 && strings.HasPrefix(w[8], "[") && strings.HasPrefix(w[9], "[") {
				to = append(to, field{"request_time", w[7]}, field{"upstream_response_time", w[12]})
			}
			return to
		}
		return nil
	},
	// NGINX writes seconds with three decimals. Whole numbers under its names come
	// from another server, in a unit that the log does not show.
	adapt: func(f *file) {
		if name := f.find("requesttime", "rt"); name != "" && !f.anyHasPoint(name) {
			f.units = nil
		}
	},
}

// commonLog finds the time in a line that starts as the Common Log Format does.
func commonLog(words []string) (at int, ok bool) {
	at = bracketedTime(words)
	w := words[at:]
	return at, at >= 2 && len(w) >= 4 && isQuoted(w[1]) && isWhole(w[2]) && (isWhole(w[3]) || w[3] == "-" && !isEnvoy(w))
}

func isBracketed(text string) bool { return strings.HasPrefix(text, "[") }

// repeats holds the stamps in brackets, of which many in a row are the same.
type repeats struct {
	last     string
	instants []float64
	counts   []int
}

func (r *repeats) add(text string) {
	if text != r.last || r.counts == nil {
		at, _ := instant(text)
		r.last, r.instants, r.counts = text, append(r.instants, at), append(r.counts, 0)
	}
	r.counts[len(r.counts)-1]++
}

func (r *repeats) times() (times []float64) {
	for i, at := range r.instants {
		times = append(times, slices.Repeat([]float64{at}, r.counts[i])...)
	}
	return times
}
