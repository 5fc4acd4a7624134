// Package fluid computes what load balancing does in the limit of infinitely
// many servers, and estimates how a finite system departs from that limit.
// Nothing here is a bound on a finite system; package bounds gives those.
//
// # Models
//
// A [Model] is a plain struct of parameters. Its state is a tail: the fractions
// of servers that hold at least 0, 1, 2, … jobs. Service has mean 1, which is the
// unit of time, and arrivals are Poisson.
//
//   - Random choices: [Supermarket], [Erlang], [Buffer], [Closed], [Threshold],
//     [DLeft], [Pools] and [EdgeOrientation].
//   - Real servers, with workers, a buffer, speeds and a law of service: [Cluster].
//   - Other rules: [RoundRobin], [JSQ], [JIQ] and [Dispatchers].
//   - Banks of servers that pass jobs on: [Network].
//
// A model's FixedPoint method solves for its [Equilibrium]. [Trajectory] follows
// it from a given start. [Refine] adds the terms in 1/N for a finite number of
// servers, to the models of the first kind.
//
// # Other limits
//
// [Bins] is the static problem of balls and bins, [Diffusion] the Halfin–Whitt
// limit of JSQ, and [HeavyTraffic] that of a fixed number of choices.
//
// # Errors
//
// A parameter out of range gives an [*InputError]. A solver that does not reach
// its tolerance gives an error that wraps [ErrNoConvergence], never a number.
//
// The equations and their sources are in docs/fluid-equations.md.
package fluid
