// Package proof holds, with the packages below it, everything that must be right
// for a printed bound to hold. It imports only the standard library.
//
// A [Ledger] records what is proven about one pool. Nothing outside can write a
// number into it. A search can only propose: a set of shapes, a trial function, a
// split into groups, a tilt, a time to try. The ledger checks each proposal and keeps the
// result if it is narrower, so a fault in a search can widen a bracket and
// nothing else.
//
//	exact        typed decimals, and printing on the safe side
//	outward      directed rounding and intervals
//	model        the pool: servers, routing, arrivals, costs and the delay law
//	chain        the bounding chains
//	certificate  the checker for a chain's trial function
//	moment       the checker for the programs' trial functions
//	erlang       one shared queue, exactly
//
// The arguments are in docs/proofs.md.
package proof
