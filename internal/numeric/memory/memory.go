// Package memory allocates long arrays so that filling them is cheap.
package memory

// hugePage is the size of a transparent huge page on amd64, and on arm64 with 4 KiB pages.
const hugePage = 2 << 20

// Floats returns n zeros from the Go heap. On Linux a long slice is backed by huge pages where the
// kernel allows, which saves most of the page faults that its first use would take.
func Floats(n int) []float64 {
	values := make([]float64, n)
	if 8*n >= hugePage {
		adviseHugePages(values)
	}
	return values
}
