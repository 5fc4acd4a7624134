// Package numeric holds the general solvers that the limit models need and
// gonum lacks: an adaptive integrator, a sparse LU factorisation, GMRES, a damped
// Newton method, a Lyapunov solver and a root finder with relative accuracy.
package numeric
