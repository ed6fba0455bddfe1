// Package kernel holds the vector loops that tapes and rank-k updates run on.
//
// Each kernel has AVX-512 and AVX2 assembly, chosen at start-up, and a pure Go
// twin that serves other processors and the build tag purego. The program in
// gen writes the assembly and the dispatch files.
//
// # Slices
//
// The length of dst is the length of the operation. An input may be longer; a
// shorter one panics. In an elementwise kernel dst may be the very same slice as
// any input, but must not overlap one in another way. Nothing allocates. A row's
// result depends on neither its position nor the length.
//
// # Accuracy
//
// Arithmetic, Sqrt, comparisons and extremes are exact or correctly rounded.
// MulAdd and MulScalarAdd round once in assembly, and once or twice in Go. Sums
// are taken in an order that is fixed for each implementation but differs
// between them.
//
// For the other kernels, the assembly and the twin differ by at most:
//
//	Exp, Decay, Expm1, Log, Log1p    2 ulps
//	Lgamma, Digamma, Trigamma        6 ulps
//
// These are bounds that tests hold, not proofs. They are relative even at the
// positive zeros of Lgamma and Digamma, and hold for subnormals. Infinities, NaN
// and the sign of zero agree exactly. The last three kernels leave arguments
// outside [2⁻²⁰⁰, 2²⁰⁰] to package special.
package kernel

//go:generate go run -C gen .
