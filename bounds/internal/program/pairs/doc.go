// Package pairs searches for the certificates that moment.Pairs checks, by an
// interior-point method on a linear program that has one semidefinite block. A fault
// here can only make a bound wider. docs/program.md describes the search.
package pairs
