package trace

import "strings"

// haproxy stamps the start of a request. Its HTTP log has five timers, in
// milliseconds, and its TCP log three:
//
//	192.0.2.1:4417 [01/May/2024:10:00:00.054] web app/s2 0/0/1/15/16 200 141 …
var haproxy = source{
	name:  "an HAProxy log",
	marks: []string{"acceptdate", "requestdate ta"},
	units: map[string]float64{"tr": 1e-3, "ta": 1e-3, "tt": 1e-3},
	cut: func(words []string, to []field) []field {
		w := words[bracketedTime(words):]
		if len(w) < 5 || isQuoted(w[1]) || !strings.Contains(w[2], "/") {
			return nil
		}
		timers, last := "", w[3]
		if i := strings.LastIndexByte(last, '/'); i >= 0 {
			timers, last = last[:i], last[i+1:]
		}
		switch strings.Count(timers, "/") {
		case 1:
			return append(to, field{"accept_date", w[0]}, field{"Tt", last})
		case 3:
			return append(to, field{"request_date", w[0]}, field{"Ta", last}, field{"Tr", timers[strings.LastIndexByte(timers, '/')+1:]})
		}
		return nil
	},
}
