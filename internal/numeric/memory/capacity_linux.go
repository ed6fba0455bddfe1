package memory

import (
	"math"
	"os"
	"runtime/metrics"
	"strconv"
	"strings"
	"syscall"
)

// Capacity returns how many bytes the heap can grow to: the least of the machine's memory with its
// swap, a container's limit, and what a cap on the address space leaves. It is +Inf where unknown.
func Capacity() float64 {
	capacity := math.Inf(1)
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) == nil {
		capacity = (float64(machine.Totalram) + float64(machine.Totalswap)) * float64(machine.Unit)
	}
	if container, ok := firstNumber("/sys/fs/cgroup/memory.max"); ok {
		capacity = min(capacity, container)
	}
	var addresses syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &addresses) == nil {
		capacity = min(capacity, float64(addresses.Cur)-reservedOutsideHeap())
	}
	return capacity
}

// reservedOutsideHeap returns the address space that the runtime takes for itself, over a gigabyte.
func reservedOutsideHeap() float64 {
	pages, _ := firstNumber("/proc/self/statm")
	heap := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(heap)
	return max(0, pages*float64(os.Getpagesize())-float64(heap[0].Value.Uint64()))
}

func firstNumber(path string) (float64, bool) {
	content, _ := os.ReadFile(path) // a file that is not there holds no number
	first, _, _ := strings.Cut(strings.TrimSpace(string(content)), " ")
	number, err := strconv.ParseFloat(first, 64)
	return number, err == nil
}
