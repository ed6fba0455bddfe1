package kernel

// need panics unless have ≥ want. The assembly checks nothing itself.
func need(want, have int) {
	if have < want {
		panic("kernel: a slice is too short")
	}
}

// needColumns panics unless every column has n rows.
func needColumns(n int, cols [][]float64) {
	for _, col := range cols {
		need(n, len(col))
	}
}

// needMatrix panics unless out holds rows×cols entries, with rows stride apart.
// Neither count may be 0.
func needMatrix(out []float64, stride, rows, cols int) {
	if stride < cols {
		panic("kernel: the stride is less than the number of columns")
	}
	if rows > 1 {
		need(stride, len(out)) // so that the product below cannot overflow
	}
	need((rows-1)*stride+cols, len(out))
}
