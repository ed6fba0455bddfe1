//go:build !amd64 || purego

package kernel

func widestSupported() instructionSet { return pureGo }
