// Command gen writes the assembly of package kernel, and the Go that selects
// it. Every kernel is described once, in terms of the emitter's operations,
// and emitted for both vector widths.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

const (
	assemblyConstraint = "!purego"
	generatorName      = "internal/numeric/kernel/gen"
)

// A kernel is one assembly function for each instruction set. Its Go twin is
// called name + "Go".
type kernel struct {
	name    string
	params  string
	results string
	body    func(e *emitter)

	// assemblyOnly marks a kernel that has no twin, and so no dispatcher.
	assemblyOnly bool
	// wideOnly marks one of those that AVX2 lacks the instructions for.
	wideOnly bool
}

func (k kernel) signature() string { return "(" + k.params + ") " + k.results }

func (k kernel) existsIn(set instructionSet) bool { return set.wide() || !k.wideOnly }

func main() {
	dir := flag.String("dir", "..", "directory of package kernel")
	flag.Parse()
	if err := generate(*dir); err != nil {
		log.Fatal(err)
	}
}

func generate(dir string) error {
	files, err := render()
	if err != nil {
		return err
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// render returns the content of each generated file, by name.
func render() (map[string][]byte, error) {
	kernels := slices.Concat(arithmeticKernels(), elementaryKernels(), gammaKernels(),
		reductionKernels(), columnKernels(), bandKernels(), decimalKernels(), machineKernels())
	files, err := dispatchFiles(kernels)
	if err != nil {
		return nil, err
	}
	for _, set := range instructionSets {
		if files[set.name+"_amd64.s"], err = assemble(set, kernels); err != nil {
			return nil, fmt.Errorf("%s: %w", set.name, err)
		}
	}
	return files, nil
}

// avx512Register matches what avo hands out, unasked, once the 16 registers of
// AVX2 are taken.
var avx512Register = regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b`)

func assemble(set instructionSet, kernels []kernel) ([]byte, error) {
	e := newEmitter(set)
	for _, k := range kernels {
		if k.existsIn(set) {
			e.function(k)
		}
	}
	file, err := e.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Concat(pass.InstructionPass(dropFalseInputs), pass.Compile).Execute(file); err != nil {
		return nil, err
	}
	text, err := printer.NewGoAsm(printer.Config{Name: generatorName}).Print(file)
	if err != nil {
		return nil, err
	}
	for function := range strings.SplitSeq(string(text), "TEXT ") {
		if !set.wide() && avx512Register.MatchString(function) {
			name, _, _ := strings.Cut(function, "(")
			err = errors.Join(err, fmt.Errorf("%s is out of registers", name))
		}
	}
	return text, err
}
