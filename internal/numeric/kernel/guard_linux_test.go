package kernel

import (
	"os"
	"runtime/debug"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// guardedPage returns floats that are followed by a page that faults.
func guardedPage(t *testing.T) []float64 {
	size := os.Getpagesize()
	pages, err := unix.Mmap(-1, 0, 2*size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, unix.Munmap(pages)) })
	require.NoError(t, unix.Mprotect(pages[size:], unix.PROT_NONE))
	return unsafe.Slice((*float64)(unsafe.Pointer(&pages[0])), size/8)
}

func TestNothingPastTheEndIsTouched(t *testing.T) {
	input, output := guardedPage(t), guardedPage(t)
	copy(input, generate(len(input), seeded().Float64))
	last := func(page []float64, n int) []float64 { return page[len(page)-n:] }
	forEachSet(t, func(t *testing.T) {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		for _, n := range testLengths() {
			a, dst := last(input, n), last(output, n)
			cols := [][]float64{a, a, a, a, a, a, a}
			for _, c := range elementwiseCases {
				require.NotPanics(t, func() { c.run(dst, cols, 1) }, "%s of %d", c.name, n)
			}
			count := 1 + n%len(cols)
			cols = cols[:count]
			require.NotPanics(t, func() {
				Sum(a)
				Dot(a, a)
				MinMax(a)
				MaxAbs(a)
				Combine(dst, 0, cols, last(input, count))
				QuadForm(dst, cols, last(input, count*count))
				Cross(last(output, count*count), count, cols, cols, n)
				Gram(last(output, count*count), count, cols, cols, n)
			}, "length %d", n)
		}
	})
}
