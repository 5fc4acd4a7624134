package trace

import "strings"

// jmeter stamps the start of a sample, as its own jmeter.properties has it. A
// transaction controller adds a row for each group of requests.
var jmeter = source{
	name:  "a result file of JMeter",
	marks: []string{"timestamp elapsed label"},
	units: map[string]float64{"elapsed": 1e-3, "latency": 1e-3},
	adapt: func(f *file) {
		if message := f.find("responsemessage"); message != "" {
			f.isRequest = func(r record) bool { return !strings.HasPrefix(r.field(message), "Number of samples in transaction") }
		}
	},
}
