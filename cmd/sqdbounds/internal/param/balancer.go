package param

import (
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// Balancer is how a real load balancer samples. All of them default to two choices.
type Balancer struct {
	Name    string // the value of --balancer
	Policy  string // the product and its setting
	Replace bool
	// MinChoices and MaxChoices are the range of d that can be configured.
	MinChoices, MaxChoices int
	// Caveat is a sentence on where its choice departs from the model.
	Caveat string
}

// docs/planning.md gives the source for each row.
var balancers = []Balancer{
	{"envoy", "Envoy least_request", true, 2, MaxChoices, ""},
	{"istio", "Istio LEAST_REQUEST", true, 2, MaxChoices, ""},
	{"nginx", "NGINX random two least_conn", false, 1, 2, "NGINX needs a zone in its upstream block. Without one, each worker process counts only its own jobs: give their number as --dispatchers."},
	{"haproxy", "HAProxy balance random", true, 1, MaxChoices, "HAProxy draws servers from a hash ring, so not quite uniformly, and from version 3.4 it breaks ties by recent request rate. The model has uniform draws and random ties."},
	{"grpc", "gRPC least_request", true, 2, 10, ""},
	{"finagle", "Finagle P2C least loaded", false, 2, 2, ""},
	{"linkerd", "Linkerd", false, 2, 2, "Linkerd compares its two choices by their pending jobs plus one, times a peak moving average of latency. A proof compares the pending jobs alone; a simulation follows the whole rule."},
}

func balancerNames() []string {
	var list []string
	for _, b := range balancers {
		list = append(list, b.Name)
	}
	return list
}

func findBalancer(text string) (*Balancer, error) {
	list := balancerNames()
	name, err := value.Choice(text, list...)
	if err != nil {
		return nil, err
	}
	return &balancers[slices.Index(list, name)], nil
}

// Warnings says where the balancer does not do what is being modelled. A nil
// Balancer has none.
func (b *Balancer) Warnings(choices, servers int) []string {
	if b == nil {
		return nil
	}
	var list []string
	if choices > b.MaxChoices || choices < min(b.MinChoices, servers) {
		list = append(list, fmt.Sprintf("%s cannot be configured with d = %d.", b.Policy, choices))
	}
	if b.Caveat != "" {
		list = append(list, b.Caveat)
	}
	return list
}
