// Package dense is the dense linear algebra that takes time n³: matrix products,
// triangular solves, Cholesky factors, and Gaussian elimination without
// subtraction for Markov chains.
//
// Nearly all work ends in one small kernel, which keeps a tile of the product in
// registers. It has AVX-512 and AVX2 forms, chosen at run time, and a portable
// one, which the build tag purego forces.
//
// Each entry of a result is summed in an order that the sizes alone fix. So the
// digits do not depend on the number of cores, nor on which vector kernel runs.
// The portable kernel need not fuse its multiply-adds, and may round differently.
//
// Sizes that do not match are a fault of the caller, and panic.
package dense

//go:generate go run -C gen . -out ../tile_amd64.s -pkg dense
