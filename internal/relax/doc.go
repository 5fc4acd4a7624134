// Package relax is the sparse solver for quasi-birth-death chains. Its time and
// memory grow about linearly in the number of phases.
//
// It stores a few levels as [phase][level], and closes the infinite tail in
// closed form. One iteration is a few symmetric Gauss-Seidel sweeps, an exact
// solve of the chain lumped by its slow coordinate, and an Anderson step.
//
// Weigh finds the stationary distribution. Solve finds a trial function: an
// approximate solution of a cost's Poisson equation. It proves nothing.
package relax
