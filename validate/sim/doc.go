// Package sim simulates load balancing on N servers and reports each measure
// with a confidence interval. Its results are estimates, not bounds. It shares
// no code with the packages that prove bounds, so it can check them.
//
// # Describing a system
//
// A [System] names the servers, the load, a [Policy], a service [Law] and the
// [Arrivals]. Fields left at zero give the supermarket model: two choices,
// Poisson arrivals, exponential service and unlimited queues. Times are in mean
// service times. Other fields give the servers several workers, speeds, a
// limit or processor sharing, and the balancer weights, a queue of its own or
// several dispatchers.
//
// # Running it
//
// [Run] warms the system up, measures it for a number of jobs or to a relative
// error, and returns a [Result]. Replications run on all cores. Their number
// and seeds depend on the input alone, so a seed gives the same digits on any
// number of cores. Memory does not grow with the number of jobs.
//
// # Two engines
//
// [SQ], [Random] and [JSQ] with Poisson arrivals and exponential service run as
// a uniformised Markov chain, with no clock, no event list and no allocation.
// Everything else runs on a discrete-event engine that follows each job.
package sim
