package trace

// envoy stamps the start of a request. Its default line is the first of these, and
// Istio's the second:
//
//	[2024-05-01T10:00:00.054Z] "GET / HTTP/1.1" 200 - 0 178 16 15 "-" …
//	[2024-05-01T10:00:00.054Z] "GET / HTTP/1.1" 200 - via_upstream - "-" 0 178 16 15 "-" …
var envoy = source{
	name:  "an Envoy or Istio access log",
	marks: []string{"starttime responsecode", "responseflags", "upstreamhost"},
	units: map[string]float64{"duration": 1e-3, "upstreamservicetime": 1e-3, "xenvoyupstreamservicetime": 1e-3},
	cut: func(words []string, to []field) []field {
		w := words[bracketedTime(words):]
		if !isEnvoy(w) {
			return nil
		}
		to = append(to, field{"start_time", w[0]})
		// The two durations end the first run of four numbers.
		for i := 4; i+3 < len(w) && i < 9; i++ {
			if isWhole(w[i]) && isWhole(w[i+1]) && isWhole(w[i+2]) {
				return append(to, field{"duration", w[i+2]}, field{"upstream_service_time", w[i+3]})
			}
		}
		return to
	},
}

// isEnvoy takes the words from the time on. Envoy has the response's flags where
// the Common Log Format has its size.
func isEnvoy(w []string) bool {
	return len(w) >= 5 && w[0][5] == '-' && isQuoted(w[1]) && isWhole(w[2]) && !isWhole(w[3]) && !isQuoted(w[4])
}
