package sim

// WeightedLeastRequest is what Envoy's least-request rule does when weights
// differ. It samples nothing, but takes the servers in the order of their
// deadlines. A server's next deadline lies (jobs + 1)/weight after its last, by
// the jobs that it held when it was last taken. It needs no messages.
type WeightedLeastRequest struct{}

func (WeightedLeastRequest) check(*System) (traits, error) {
	return traits{sees: ownJobs, weighs: true}, nil
}

func (WeightedLeastRequest) start(b *bank) router {
	return newSchedule(len(b.length), func(server int) float64 { return float64(b.length[server]+1) / b.weight(server) })
}
