// Package qbd solves quasi-birth-death processes: Markov chains whose state is
// a level 0, 1, 2, … and a phase, whose level changes by at most one at a time,
// and whose rates are the same on every level above 0.
//
// # Use
//
// Put the blocks in a [Chain] and call [Solve]. The [Result] has the
// probabilities and moments of the level, the sums over all levels for each
// phase, the decay rate, the matrices G, R and U, the residuals, and a job's
// sojourn time. Time may be continuous or discrete. A0 is the block that leads up;
// SMCSolver's A0 leads down.
//
// [SolveLevels] takes a boundary of several levels. [Fundamental] gives G, R and U
// from the repeating blocks alone, also for a transient chain. Package
// [github.com/sqdbounds/sqdbounds/qbd/mtx] reads and writes the blocks.
//
// # Methods
//
// [LogReduction] and [CyclicReduction] are dense. Both are written without
// subtraction, so that each entry of G and R has a small relative error, even
// near instability and with rates many orders of magnitude apart, and no
// probability is negative. [Sparse] is for blocks too large for dense matrices.
// [ScalarShortcut] gives an estimate from a decay rate that is known beforehand.
// The digits do not depend on the number of cores.
//
// # Errors
//
// Solve checks the chain first. A [BlockError] names the block and the row of a
// wrong size, sign or row sum, and tells swapped up and down blocks from other
// faults. A [ReducibleError] names two states that never reach each other, and
// an [UnstableError] gives the drift. Transient states are no error, nor are
// phases that are never entered.
package qbd
