// Package nested finds the stationary distribution of a QBD that is cut off at a top
// level, by sparse elimination without subtraction.
//
// The order of elimination is a nested dissection (George, "Nested Dissection of a
// Regular Finite Element Mesh"). A box is a set of phases on a range of levels. It is
// cut in two, either along one level or along phases that separate the others. Each
// half is eliminated first. That leaves a small dense matrix, the front, on the cut
// and on the rim: the states outside the box that it touches. Eliminating the cut
// leaves the chain watched on the rim, which is what the next larger box needs.
//
// Away from level 0 and the top, boxes of the same phases and height are the same
// chain, and are eliminated once. For banded blocks with m phases and L levels, the
// work is then about 100·m·L² operations, and the memory 130·m·L bytes.
//
// One state, the home, is never eliminated. Going back from it, the probabilities on
// each cut follow from those on its rim.
package nested
