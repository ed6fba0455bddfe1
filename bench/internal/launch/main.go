// Command launch runs its arguments. It prints the seconds from start to exit and the peak resident
// bytes on one line, and then the program's own output.
//
// It is a program of its own because Linux counts a parent's peak memory in its child's. The harness
// is large, and this is small.
package main

import (
	"fmt"
	"os"
	"os/exec"
	"time"
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: launch PROGRAM [ARGUMENT...]")
		os.Exit(2)
	}
	command := exec.Command(os.Args[1], os.Args[2:]...)
	command.Stderr = os.Stderr
	start := time.Now()
	output, err := command.Output()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Printf("%g %d\n%s", time.Since(start).Seconds(), peak(command.ProcessState), output)
}
