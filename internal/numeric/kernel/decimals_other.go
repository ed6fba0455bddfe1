//go:build !amd64 || purego

package kernel

// Decimals leaves all the numbers to its caller, as only AVX-512 reads them faster.
func Decimals([]float64, []int32, []uint8, []byte, byte, byte) int { return 0 }
