// Package moment checks certificates that bound a steady-state mean of a pool of servers.
//
// Let G be the generator. For a test function h, E[Gh] = 0, so if σ ≥ 0 in every
// state, the mean of a cost f is at most the maximum of f + Gh + σ. A certificate
// gives h and σ in a form for which that maximum is cheap. Its numbers only decide
// how tight the bound is: one that is malformed or overflows proves +Inf. Every
// check accounts for its own rounding. docs/program.md gives the arguments.
package moment
