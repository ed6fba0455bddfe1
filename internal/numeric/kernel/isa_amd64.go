//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func widestSupported() instructionSet {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return pureGo
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL && x.HasAVX512BW && x.HasAVX512CD:
		return avx512
	}
	return avx2
}
