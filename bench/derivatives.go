package main

// The line on a Student t density's derivatives, in the location mu and the log-scale s.

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
)

// derivativesVersusGorgonia builds both sides once, and times only their runs.
func derivativesVersusGorgonia(h *harness) (comparison, error) {
	c := comparison{
		work:    fmt.Sprintf("Nine derivatives of a t density, to third order, %s rows", count(h.rows)),
		against: "Gorgonia's two first derivatives",
	}
	random, columns := rand.New(rand.NewPCG(1, 2)), make([][]float64, 3)
	for k := range columns {
		for range h.rows {
			columns[k] = append(columns[k], random.NormFloat64())
		}
	}
	program, err := studentProgram()
	if err != nil {
		return c, err
	}
	graph, gradient, err := studentGraph(columns[0], columns[1], columns[2])
	if err != nil {
		return c, err
	}
	machine := gorgonia.NewTapeMachine(graph)
	defer machine.Close()
	var ours [][]float64
	if c, err = h.race(c, warm(func() (err error) {
		ours, err = program.Run(h.ctx, ours, columns, nil)
		return err
	}), warm(func() error {
		machine.Reset()
		return machine.RunAll()
	})); err != nil {
		return c, err
	}
	first := answer{name: "first derivative", relative: 1e-10, absolute: 1e-10}
	check := func(k int) error { return first.checkAll(ours[k], gradient[k].Value().Data().([]float64)) }
	return c, cmp.Or(check(0), check(1))
}

func studentProgram() (*ad.Program, error) {
	density := expr.MustParse("-s - 2.5*log1p(((y - mu)*exp(-s))^2/4)")
	var outputs []expr.Expr
	for _, names := range []string{"mu", "s", "mu mu", "mu s", "s s", "mu mu mu", "mu mu s", "mu s s", "s s s"} {
		derivative, err := ad.Derivative(density, strings.Fields(names)...)
		if err != nil {
			return nil, err
		}
		outputs = append(outputs, derivative)
	}
	return ad.Compile(outputs, []string{"y", "mu", "s"}, nil)
}

// studentGraph has a vector in each node, which is Gorgonia at its fastest.
func studentGraph(y, mu, s []float64) (*gorgonia.ExprGraph, gorgonia.Nodes, error) {
	graph, must := gorgonia.NewGraph(), gorgonia.Must
	input := func(name string, values []float64) *gorgonia.Node {
		return gorgonia.NodeFromAny(graph, tensor.New(tensor.WithBacking(slices.Clone(values))), gorgonia.WithName(name))
	}
	location, logScale := input("mu", mu), input("s", s)
	minusS := must(gorgonia.Neg(logScale))
	z := must(gorgonia.HadamardProd(must(gorgonia.Sub(input("y", y), location)), must(gorgonia.Exp(minusS))))
	tail := must(gorgonia.Log1p(must(gorgonia.Mul(gorgonia.NewConstant(0.25), must(gorgonia.Square(z))))))
	density := must(gorgonia.Sub(minusS, must(gorgonia.Mul(gorgonia.NewConstant(2.5), tail))))
	gradient, err := gorgonia.Grad(must(gorgonia.Sum(density)), location, logScale)
	return graph, gradient, err
}
