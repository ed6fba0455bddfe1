//go:build !linux

package memory

import "math"

// Capacity returns how many bytes the heap can grow to, which is known only on Linux.
func Capacity() float64 { return math.Inf(1) }
