package trace

// k6 writes a row or a JSON object for each metric of a request, as the request ends.
var k6 = source{
	name:  "a result file of k6",
	marks: []string{"metricname metricvalue timestamp", "metric datatime datavalue"},
	ends:  true,
	units: map[string]float64{"metricvalue": 1e-3, "datavalue": 1e-3},
	adapt: func(f *file) {
		metric, value := f.find("metricname", "metric"), f.find("metricvalue", "datavalue")
		// Each request has one row of http_reqs and one of http_req_duration, with the same time.
		wanted := "http_reqs"
		for _, r := range f.sample {
			if name := r.field(metric); name == "http_req_duration" || name == "grpc_req_duration" {
				wanted, f.duration = name, value
				break
			}
		}
		f.isRequest = func(r record) bool { return r.field(metric) == wanted && r.field(value) != "" }
	},
}
