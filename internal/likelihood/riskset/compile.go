package riskset

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// function is a compiled request.
type function struct {
	*Model
	request likelihood.Request

	features *predictor.Program  // the outputs below, and then the derivatives of the features
	inTheta  []channelSlope      // those that are not structurally zero
	inOmega  [][featureCount]int // for each name of ω and each feature, the output, or −1 for zero

	// The sum over rows with F′ held, and its derivative along λ.
	plain, directional likelihood.Function
}

// The first outputs of a function's program. The last is there for a directional request.
const (
	etaOutput = iota
	weightOutput
	riskOutput
	riskDotOutput
)

// channelSlope says which output is a feature's derivative in a channel.
type channelSlope struct {
	feature, output int
	channel         *predictor.Channel
}

func (m *Model) compile(r likelihood.Request) (likelihood.Function, error) {
	f := &function{Model: m, request: r}
	if p := m.Layout().Size(); r.Mixed {
		if err := limit.DenseEntries.Check(p * m.Design.Q); err != nil {
			return nil, fmt.Errorf("%d components of ω and %d parameters are %w", p, m.Design.Q, err)
		}
	}
	if err := f.compileFeatures(); err != nil {
		return nil, err
	}
	var err error
	if r.Directional {
		f.directional, err = m.held.Function(r)
		if err != nil {
			return nil, err
		}
	}
	r.Directional = false
	if r.Theta || r.Omega || r.Mixed {
		f.plain, err = m.held.Function(r)
	}
	return f, err
}

// cut fixes ω, unless the request is for any, and cuts the expressions.
func (f *function) cut(roots ...expr.Expr) ([]expr.Expr, error) {
	if !f.request.AtOmega {
		roots = f.Omegas.AtNull(roots...)
	}
	return f.Design.Cut(roots...)
}

func (f *function) compileFeatures() error {
	var d diff.Differ
	var names []string
	if f.request.Omega || f.request.Mixed {
		names = f.Omegas.Names()
	}
	// Each feature's jet is its value, and then its derivative in each name.
	var jets [featureCount][]expr.Expr
	var riskErr, weightErr error
	jets[risk], riskErr = f.cut(likelihood.Jet(&d, f.risk, names, 1)...)
	jets[weight], weightErr = f.cut(likelihood.Jet(&d, f.Weight, names, 1)...)
	eta, etaErr := f.cut(f.Eta)
	if err := cmp.Or(riskErr, weightErr, etaErr); err != nil {
		return err
	}
	outputs := []expr.Expr{eta[0], jets[weight][0], jets[risk][0]}
	if f.request.Directional {
		for _, e := range jets[risk] {
			jets[riskDot] = append(jets[riskDot], likelihood.AlongLambda(&d, f.Design, e))
		}
		outputs = append(outputs, jets[riskDot][0])
	}
	output := func(e expr.Expr) int {
		if graph.IsZero(e) {
			return -1
		}
		if !slices.Contains(outputs, e) {
			outputs = append(outputs, e)
		}
		return slices.Index(outputs, e)
	}
	f.inOmega = slices.Repeat([][featureCount]int{{-1, -1, -1}}, len(names))
	for feature, jet := range jets {
		if jet == nil {
			continue
		}
		for a, e := range jet[1:] {
			f.inOmega[a][feature] = output(e)
		}
		if !f.request.Theta && !f.request.Mixed {
			continue
		}
		for _, c := range f.Design.Channels(jet[0]) {
			if slope := d.By(jet[0], c.Name); !graph.IsZero(slope) {
				f.inTheta = append(f.inTheta, channelSlope{feature, output(slope), c})
			}
		}
	}
	var err error
	f.features, err = f.Design.Compile(outputs)
	return cmp.Or(d.Err(), err)
}
