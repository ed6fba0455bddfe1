package riskset

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/grouped"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

// setup is a model for data with the columns time and status, and perhaps g and entry.
type setup struct {
	q                      int
	eta, weight            string
	local, shared          []float64
	breslow, strata, entry bool
}

func (s setup) model(t testing.TB, data conformance.Columns) *Model {
	spec := Spec{Design: predictor.New(data, s.q), Eta: conformance.Parse(s.eta), Breslow: s.breslow, Omegas: likelihood.Omegas{Local: s.local, Shared: s.shared}}
	if s.weight != "" {
		spec.Weight = conformance.Parse(s.weight)
	}
	if s.entry {
		spec.Entry = data["entry"]
	}
	for row := 0; s.strata && row < data.Rows(); row++ {
		spec.Strata = append(spec.Strata, int32(data["g"][row]))
	}
	m, err := New(spec)
	require.NoError(t, err)
	return m
}

// variants returns the model with each rule for ties, and with strata and late entry.
func (s setup) variants() map[string]setup {
	with := func(breslow, strata, entry bool) setup {
		s.breslow, s.strata, s.entry = breslow, strata, entry
		return s
	}
	return map[string]setup{"efron": with(false, false, false), "breslow strata": with(true, true, false),
		"efron strata": with(false, true, false), "efron strata entry": with(false, true, true), "breslow entry": with(true, false, true)}
}

func response(data conformance.Columns) [][]float64 { return [][]float64{data["time"], data["status"]} }

// sample draws n rows whose times are multiples of a step.
func sample(n int, step float64) conformance.Columns {
	random, data := rand.New(rand.NewPCG(5, 6)), conformance.Columns{}
	for row := range n {
		x, u := random.NormFloat64(), random.Float64()
		death, lost := random.ExpFloat64()*math.Exp(u-0.7*x), 4*random.ExpFloat64()
		steps := math.Ceil(min(death, lost) / step)
		for name, value := range map[string]float64{
			"x": x, "u": u, "g": float64(row % 2), "k": float64(row % 5), "prior": 0.5 + random.Float64(),
			"time": steps * step, "entry": math.Floor(steps*random.Float64()) * step, "status": max(math.Copysign(1, lost-death), 0),
		} {
			data[name] = append(data[name], value)
		}
	}
	return data
}

func expand(t testing.TB, m likelihood.Criterion, r likelihood.Request, at likelihood.State) *likelihood.Expansion {
	function, err := m.Function(r)
	require.NoError(t, err)
	into := new(likelihood.Expansion)
	require.NoError(t, function.Expand(t.Context(), &at, into))
	return into
}

var schemes = map[string]setup{
	"no scheme":    {q: 1, eta: "b0*x"},
	"case weights": {q: 2, eta: "b0*x + b1*u", weight: "w0*prior", local: []float64{1}},
	"predictor":    {q: 2, eta: "b0*x + b1*u + w0", local: []float64{0}},
	"covariate":    {q: 2, eta: "b0*(x + w0) + b1*(u + 100)", weight: "prior", local: []float64{0}},
	"shared":       {q: 2, eta: "b0*x + b1*u*s0", weight: "exp(s1*x)", shared: []float64{1, 0}},
	"steep":        {q: 2, eta: "b0*x + b1*u + 90*(k > 2) + x", weight: "w0", local: []float64{1}},
	"factor":       {q: 5, eta: "b0*(k == 1) + b1*(k == 2) + b2*(k == 3) + b3*(k == 4) + b4*x", weight: "w0", local: []float64{1}},
	"everything":   {q: 3, eta: "b0*(x + w1) + exp(b1*u + b2*x*s0) + u", weight: "w0^2*prior*exp(s0*u*w1)", local: []float64{1, 0}, shared: []float64{0.5}},
}

var theta = []float64{0.5, -0.4, 0.3, 0.2, 0.6}

func TestConformance(t *testing.T) {
	data := sample(16, 0.4)
	for scheme, s := range schemes {
		for variant, s := range s.variants() {
			c := conformance.Case{Name: scheme + " " + variant, Model: s.model(t, data), Theta: theta[:s.q], Y: response(data)}
			if scheme == "case weights" {
				c.Summand = conformance.Parse("w0*y1*exp(b0*x + b1*u)")
				c.Without = func(unit int) (likelihood.Criterion, [][]float64) {
					rest := data.Pick(func(row int) bool { return row != unit })
					return s.model(t, rest), response(rest)
				}
			}
			conformance.Run(t, c)
		}
	}
}

// bySubject pairs the model with the law of a unit exponential, and gives one ω to every fourth row.
func bySubject(t *testing.T, m *Model) likelihood.Model {
	shift := m.Eta.Sub(m.Omegas.AtNull(m.Eta)[0])
	rate := m.Weight.Mul(shift.Sub(conformance.Parse("y0").Mul(expr.Exp(shift))))
	law := rows.New(rows.Spec{Design: m.Design, Log: rate, Omegas: m.Omegas, Supports: []model.Support{model.Positive}})
	subjects := make([]int32, m.Design.Rows())
	for row := range subjects {
		subjects[row] = int32(row % 4)
	}
	g, err := grouped.New(likelihood.Pair{Criterion: m, Law: law}, subjects, 4)
	require.NoError(t, err)
	return g
}

func TestConformanceUnderGrouping(t *testing.T) {
	data := sample(24, 0.4)
	for _, scheme := range []string{"case weights", "everything"} {
		for variant, s := range schemes[scheme].variants() {
			var criterion struct{ likelihood.Criterion }
			criterion.Criterion = bySubject(t, s.model(t, data))
			conformance.Run(t, conformance.Case{Name: scheme + " " + variant, Model: criterion, Theta: theta[:s.q], Y: response(data)})
		}
	}
	for variant, s := range schemes["case weights"].variants() {
		logged := s
		logged.weight, logged.local = "exp(w0)*prior", []float64{0}
		conformance.Run(t, conformance.Case{
			Name: "with a law " + variant, Model: bySubject(t, s.model(t, data)), Theta: theta[:2], Y: response(data),
			Reparametrised: bySubject(t, logged.model(t, data)),
			Original: func(w []float64) []float64 {
				return []float64{math.Exp(w[0]), math.Exp(w[1]), math.Exp(w[2]), math.Exp(w[3])}
			},
		})
	}
}

// sparse returns columns with this many entries each, in neighbouring components.
func sparse(p, entries int) blocks.Sparse {
	random, v := rand.New(rand.NewPCG(1, 2)), blocks.Sparse{Rows: p, Starts: []int{0}}
	for k := range p {
		for j := range entries {
			v.At, v.Values = append(v.At, int32((k+j)%p)), append(v.Values, random.NormFloat64())
		}
		v.Starts = append(v.Starts, len(v.At))
	}
	return v
}

func TestFormsAndNormsAreThoseOfProducts(t *testing.T) {
	data := sample(30, 0.3)
	all := maps.Clone(schemes)
	all["steeper"] = setup{q: 2, eta: "b0*x + b1*u + 400*k", weight: "w0", local: []float64{1}}
	delete(all, "no scheme")
	for scheme, s := range all {
		for variant, s := range s.variants() {
			for _, directional := range []bool{false, true} {
				m := s.model(t, data)
				at := likelihood.State{Theta: theta[:s.q], Lambda: theta[5-s.q:], Y: response(data)}
				c, p := expand(t, m, likelihood.Request{Omega: true, Directional: directional}, at).Coupling.(*coupling), m.Layout().Size()
				for _, entries := range []int{1, 2, 7} {
					v, name := sparse(p, entries), fmt.Sprint(scheme, variant, directional, entries)
					forms, square, column := make([]float64, p), 0.0, make([]float64, p)
					for k := range p {
						v.TMul(column, c.timesColumn(v, k))
						forms[k], square = column[k], square+floats.Dot(column, column)
					}
					assert.InDeltaSlice(t, forms, c.Forms(v), 1e-10, name)
					got, known := c.SquaredNorm(v)
					assert.Equal(t, !s.entry, known, name)
					if known {
						assert.InEpsilon(t, square, got, 1e-10, name)
					}
				}
			}
		}
	}
}

// byDefinition returns Breslow's log-likelihood with its score in the coefficient of x, one risk set at a time.
func byDefinition(data conformance.Columns, eta []float64) (value, score float64) {
	for i, time := range data["time"] {
		var etas, xs []float64
		for j := range eta {
			if data["entry"][j] < time && time <= data["time"][j] {
				etas, xs = append(etas, eta[j]), append(xs, data["x"][j])
			}
		}
		total, mean := floats.LogSumExp(etas), 0.0
		for j, x := range xs {
			mean += x * math.Exp(etas[j]-total)
		}
		value, score = value+data["status"][i]*(eta[i]-total), score+data["status"][i]*(data["x"][i]-mean)
	}
	return value, score
}

func TestRisksOfEverySizeComeAndGo(t *testing.T) {
	data := sample(300, 0.01)
	m := setup{q: 1, eta: "b0*x", breslow: true, entry: true}.model(t, data)
	for _, slope := range []float64{1, 30, -30, 2000} {
		value, score := byDefinition(data, floats.ScaleTo(make([]float64, 300), slope, data["x"]))
		got := expand(t, m, likelihood.Request{Theta: true}, likelihood.State{Theta: []float64{slope}, Y: response(data)})
		assert.InEpsilon(t, value, got.Value, 1e-12)
		assert.InEpsilon(t, score, got.Theta[0], 1e-10)
	}
}

func TestAWildRowOfWeightZeroIsGone(t *testing.T) {
	data, s := sample(20, 0.3), schemes["case weights"]
	wild := floats.MaxIdx(data["time"])
	data["x"][wild], data["status"][wild] = 99999, 1
	omega := slices.Repeat([]float64{1}, 20)
	omega[wild] = 0
	rest := data.Pick(func(row int) bool { return row != wild })
	got := expand(t, s.model(t, data), likelihood.Request{Theta: true, AtOmega: true}, likelihood.State{Theta: theta[:2], Y: response(data), Omega: omega})
	want := expand(t, s.model(t, rest), likelihood.Request{Theta: true}, likelihood.State{Theta: theta[:2], Y: response(rest)})
	assert.InDelta(t, want.Value, got.Value, 1e-11)
	assert.InDeltaSlice(t, want.ThetaTheta, got.ThetaTheta, 1e-11)
}

func TestACovariateFarFromZeroLosesNoDigits(t *testing.T) {
	data := sample(200, 0.1)
	for row, x := range data["x"] {
		data["x"][row] = math.Round(8 * x)
		data["date"] = append(data["date"], 1.7e9+data["x"][row])
	}
	for _, form := range []string{"b0*x", "b0*(x + w0) - b1*u"} {
		s := setup{q: strings.Count(form, "b"), eta: form, local: []float64{0}}
		want, err := maximize(t, s.model(t, data), response(data))
		require.NoError(t, err)
		s.eta = strings.Replace(form, "x", "date", 1)
		got, err := maximize(t, s.model(t, data), response(data))
		require.NoError(t, err)
		assert.InEpsilonSlice(t, want.Theta, got.Theta, 1e-9)
		assert.InEpsilonSlice(t, want.Covariance(), got.Covariance(), 1e-9)
	}
}

func TestACovariateThatOrdersTheDeathsHasNoEstimate(t *testing.T) {
	data := sample(500, 1e-5)
	_, err := maximize(t, setup{q: 2, eta: "b0*time + b1*x"}.model(t, data), response(data))
	var failure *fit.Failure
	require.ErrorAs(t, err, &failure)
	assert.Greater(t, math.Abs(failure.Direction[0]), math.Abs(failure.Direction[1]))
}

func TestResponsesMayChangeInPlaceOnManyGoroutines(t *testing.T) {
	data, s := sample(50, 0.1), schemes["no scheme"]
	function, err := s.model(t, data).Function(likelihood.Request{})
	require.NoError(t, err)
	var group sync.WaitGroup
	for seed := range uint64(4) {
		group.Go(func() {
			random, y := rand.New(rand.NewPCG(seed, 0)), [][]float64{slices.Clone(data["time"]), slices.Clone(data["status"])}
			for step := range 20 {
				y[step%2][random.IntN(50)] = float64(random.IntN(2))
				at := likelihood.State{Theta: theta[:1], Y: y}
				var got likelihood.Expansion
				assert.NoError(t, function.Expand(t.Context(), &at, &got))
				assert.Equal(t, expand(t, s.model(t, data), likelihood.Request{}, at).Value, got.Value)
			}
		})
	}
	group.Wait()
}

func TestWithoutDeathsTheLikelihoodIsFlat(t *testing.T) {
	data := sample(5, 0.1)
	clear(data["status"])
	all := likelihood.Request{Theta: true, Omega: true, Mixed: true}
	got := expand(t, schemes["case weights"].model(t, data), all, likelihood.State{Theta: theta[:2], Y: response(data)})
	assert.Equal(t, make([]float64, 10), slices.Concat([]float64{got.Value}, got.ThetaTheta, got.Coupling.Diagonal()))
}

func TestBadRowsAreNamed(t *testing.T) {
	for _, bad := range []struct {
		column string
		value  float64
		want   string
	}{
		{"status", 2, "the status is 2, and neither 0 nor 1, in row 3"},
		{"time", math.NaN(), "a time is missing in row 3"},
		{"entry", 1 - 1e-12, "has no length, to within rounding error, in row 3"},
		{"u", -1, "the log relative hazard is NaN in row 3"},
		{"prior", -100, "the total risk is not a positive number at the death in row"},
	} {
		data := sample(8, 0.1)
		data["entry"][2], data["time"][2] = 0, 1
		data[bad.column][2] = bad.value
		function, err := setup{q: 1, eta: "b0*x + log(u)", weight: "prior", entry: true}.model(t, data).Function(likelihood.Request{})
		require.NoError(t, err)
		assert.ErrorContains(t, function.Expand(t.Context(), &likelihood.State{Theta: theta[:1], Y: response(data)}, new(likelihood.Expansion)), bad.want)
	}
}

func TestSortByValue(t *testing.T) {
	random, values := rand.New(rand.NewPCG(1, 2)), []float64{0, math.Inf(1), math.Inf(-1)}
	for range 500 {
		values = append(values, random.NormFloat64(), 1e9+random.Float64(), -1e9-float64(random.IntN(9)))
	}
	var got []float64
	for _, i := range sortByValue(values) {
		got = append(got, values[i])
	}
	assert.Equal(t, slices.Sorted(slices.Values(values)), got)
}

// BenchmarkFit takes 100,000 rows and nine covariates from the sort to Δ.
func BenchmarkFit(b *testing.B) {
	data, s := sample(100_000, 1e-4), setup{q: 9, eta: "b0*x + b1*u", weight: "w0", local: []float64{1}}
	random := rand.New(rand.NewPCG(1, 2))
	for j := 2; j < s.q; j++ {
		name := fmt.Sprint("x", j)
		s.eta += fmt.Sprintf(" + b%d*%s", j, name)
		for range data["x"] {
			data[name] = append(data[name], random.NormFloat64())
		}
	}
	for b.Loop() {
		m := s.model(b, data)
		estimate, err := maximize(b, m, response(data))
		require.NoError(b, err)
		expand(b, m, likelihood.Request{Mixed: true}, likelihood.State{Theta: estimate.Theta, Y: response(data)})
	}
}
