package memory

import (
	"os"
	"syscall"
	"unsafe"
)

func adviseHugePages(values []float64) {
	start := unsafe.Pointer(unsafe.SliceData(values))
	bytes := unsafe.Slice((*byte)(start), 8*len(values))
	toPageBoundary := -uintptr(start) & uintptr(os.Getpagesize()-1)
	_ = syscall.Madvise(bytes[toPageBoundary:], syscall.MADV_HUGEPAGE) // a refusal only costs speed
}
