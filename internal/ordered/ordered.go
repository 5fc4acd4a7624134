// Package ordered adds numbers in a fixed order.
package ordered

// Sum adds from first to last. It stands in for gonum's floats.Sum, whose order
// depends on the address of x, so that one input would not always give the same digits.
// dense.Sum is repeatable too, but adds in another order, and so rounds differently.
func Sum(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}
