//go:build !unix

package main

import "os"

// peak is 0, for unknown, where there is no rusage.
func peak(*os.ProcessState) int64 { return 0 }
