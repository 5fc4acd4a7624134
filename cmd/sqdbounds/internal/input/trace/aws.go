package trace

import "strings"

// applicationLB stamps the end of a request in field 2, and its start in field 22:
//
//	https 2024-05-01T10:00:00.070000Z app/demo/0123 192.0.2.1:5000 10.0.0.1:80 0.000 0.016 0.000 200 200 120 800 "GET …
var applicationLB = source{
	name:        "an AWS Application Load Balancer log",
	quotedIsOne: true,
	marks:       []string{"targetprocessingtime"},
	ends:        true,
	units:       map[string]float64{"targetprocessingtime": 1},
	cut: func(w []string, to []field) []field {
		if len(w) < 13 || !among(w[0], "http", "https", "h2", "grpcs", "ws", "wss") || !isQuoted(w[12]) {
			return nil
		}
		if len(w) >= 22 {
			to = append(to, field{"request_creation_time", w[21]})
		}
		return append(to, field{"time", w[1]}, field{"target_processing_time", w[6]})
	},
}

// classicLB stamps the start of a request:
//
//	2024-05-01T10:00:00.054000Z demo 192.0.2.1:5000 10.0.0.1:80 0.000 0.016 0.000 200 200 0 800 "GET …
var classicLB = source{
	name:        "an AWS Classic Load Balancer log",
	quotedIsOne: true,
	marks:       []string{"backendprocessingtime"},
	units:       map[string]float64{"backendprocessingtime": 1},
	cut: func(w []string, to []field) []field {
		if len(w) < 12 || !strings.HasSuffix(w[0], "Z") || !strings.Contains(w[2], ":") || !isWhole(w[10]) || !isQuoted(w[11]) {
			return nil
		}
		return append(to, field{"time", w[0]}, field{"backend_processing_time", w[5]})
	},
}
