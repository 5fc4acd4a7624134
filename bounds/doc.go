// Package bounds brackets the delay of power-of-d load balancing on N servers.
//
//	res, err := bounds.Solve(ctx, bounds.System{Servers: 6, Choices: 2, Load: 0.9}, nil)
//
// Then res.Delay.Lower ≤ the real system's mean delay ≤ res.Delay.Upper.
//
// # Conventions
//
// Times are in mean service times. "Delay" is the time in the system, service
// included. Every [Interval] is proven: it includes the solver's error, the
// infinite tail of the chains and floating-point rounding, and it holds whenever
// and however [Solve] stops. The plain numbers in [ThresholdResult] are not bounds.
//
// Budgets count operations, so the same input gives the same digits on one kind
// of processor, whatever the number of cores.
//
// # Methods
//
// Solve reports the best of these on each side, and names it:
//
//   - two quasi-birth-death chains on a set of queue shapes that grows until the
//     gap closes, or on the fixed box of Godtschalk and Ciucu;
//   - a linear and a semidefinite program over the balance of flows and of their
//     moments;
//   - closed forms, such as Jensen's inequality and one shared queue from below,
//     and random routing from above;
//   - a split into groups of servers from above.
//
// The arguments are in docs/proofs.md and docs/program.md.
package bounds
