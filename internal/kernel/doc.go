// Package kernel holds the vector loops that tapes and rank-k updates run on.
package kernel
