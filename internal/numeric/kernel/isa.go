package kernel

// An instructionSet names one implementation of all the kernels.
type instructionSet uint8

const (
	pureGo instructionSet = iota
	avx2
	avx512
)

func (set instructionSet) String() string {
	return [...]string{pureGo: "purego", avx2: "avx2", avx512: "avx512"}[set]
}

// active is the implementation in use. Only tests change it.
var active = widestSupported()

// Name returns the implementation in use: "avx512", "avx2" or "purego".
func Name() string { return active.String() }
