package blocks

// Operator is a symmetric p×p matrix that is never formed.
type Operator interface {
	// Mul sets dst to the matrix times x.
	Mul(dst, x []float64)
	// Diagonal returns the diagonal, which the caller does not change.
	Diagonal() []float64
}
