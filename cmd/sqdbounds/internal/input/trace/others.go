package trace

// These sources need no more than the meaning of their fields.
var (
	caddy = source{
		name: "a Caddy access log", marks: []string{"ts logger duration requesturi"},
		ends: true, units: map[string]float64{"duration": 1},
	}
	traefik = source{
		name: "a Traefik access log", marks: []string{"downstreamstatus duration"},
		ends: true, units: map[string]float64{"duration": 1e-9, "originduration": 1e-9},
	}
	wireshark = source{
		name: "a Wireshark export", marks: []string{"no time source destination"},
		units: map[string]float64{"time": 1},
	}
)
