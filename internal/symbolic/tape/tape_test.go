package tape

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/op/optest"
)

func compile(t *testing.T, vectors, scalars []string, texts ...string) *Program {
	outputs := make([]expr.Expr, len(texts))
	for i, text := range texts {
		outputs[i] = expr.MustParse(text)
	}
	program, err := Compile(outputs, vectors, scalars)
	require.NoError(t, err)
	return program
}

func agree(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || !math.IsInf(want, 0) && math.Abs(got-want) <= tolerance
}

var awkward = []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, 1, -1, 800, -800, 40, -40, 1e-20, -1e-20, 1e100}

func drawColumns(random *rand.Rand, rows int) [][]float64 {
	columns := Buffers(len(optest.Names), rows)
	for _, column := range columns {
		for i := range column {
			if column[i] = 4*random.Float64() - 1; random.IntN(5) == 0 {
				column[i] = awkward[random.IntN(len(awkward))]
			}
		}
	}
	return columns
}

// runSplit runs outputs with the first few of optest.Names as vectors. The others take their first value.
func runSplit(t *testing.T, outputs []expr.Expr, columns [][]float64, vectors int) (results [][]float64, point func(row int) map[string]float64) {
	program, err := Compile(outputs, optest.Names[:vectors], optest.Names[vectors:])
	require.NoError(t, err)
	var scalars []float64
	for _, column := range columns[vectors:] {
		scalars = append(scalars, column[0])
	}
	runner := program.NewRunner(len(columns[0]))
	runner.SetScalars(scalars)
	return runner.Run(columns, len(columns[0])), func(row int) map[string]float64 {
		at := map[string]float64{}
		for k, name := range optest.Names {
			if at[name] = columns[k][0]; k < vectors {
				at[name] = columns[k][row]
			}
		}
		return at
	}
}

// With every node an output, each can be checked from its own arguments, so that no error is magnified.
func TestEveryStepMatchesItsValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 3000 {
		nodes := graph.Nodes(optest.Draw(random, 1+i%12, optest.Any).Expr())
		results, point := runSplit(t, nodes, drawColumns(random, 1+i%40), i%4)
		for k, e := range nodes {
			for row, got := range results[k] {
				want, _ := e.Number()
				if name := e.Name(); name != "" {
					want = point(row)[name]
				}
				var args op.Args
				for j, arg := range e.Args() {
					args[j] = results[slices.Index(nodes, arg)][row]
				}
				if len(e.Args()) > 0 {
					want = op.Lookup(e.Op()).Value(args)
				}
				floor := 1e-300
				if name := e.Op(); name == "lgamma" || name == "digamma" || name == op.LogAddExp {
					floor = 1e-14 // these cross zero by cancellation
				}
				if !agree(got, want, 1e-13*math.Abs(want)+floor) {
					t.Fatalf("%s%v is %v, not %v", e.Op(), args, got, want)
				}
			}
		}
	}
}

// With few outputs, registers are reused and products are fused.
func TestMatchesEval(t *testing.T) {
	random, checked := rand.New(rand.NewPCG(2, 2)), 0
	for i := range 1500 {
		graphs := []optest.Graph{optest.Draw(random, 1+i%14, optest.Smooth), optest.Draw(random, 1+i%5, optest.Smooth)}
		outputs := []expr.Expr{graphs[0].Expr(), graphs[1].Expr()}
		results, point := runSplit(t, outputs, drawColumns(random, 11), 1+i%3)
		for k, e := range outputs {
			for row, got := range results[k] {
				if _, tame := graphs[k].Eval(point(row)); tame {
					want, err := e.Eval(point(row))
					require.NoError(t, err)
					require.True(t, agree(got, want, 1e-11*(1+math.Abs(want))), "%v at %v is %v, not %v", e, point(row), got, want)
					checked++
				}
			}
		}
	}
	assert.Greater(t, checked, 5000)
}

func TestEveryTailGivesTheSameBits(t *testing.T) {
	program := compile(t, optest.Names, []string{"s"}, "ifelse(x > 0, log(x), s) + y*z", "softplus(s*x + y)/lgamma(z)", "tanh(x)^-3", "s", "x", "x")
	columns := drawColumns(rand.New(rand.NewPCG(3, 3)), Batch)
	inputs := slices.Concat(columns...)
	whole, runner := program.NewRunner(Batch), program.NewRunner(10*Batch)
	whole.SetScalars([]float64{2})
	want := whole.Run(columns, Batch)
	runner.Run(columns, 7) // leaves stale broadcasts behind
	runner.SetScalars([]float64{2})
	for n := range Batch + 1 {
		start := Batch - n
		for k, got := range runner.Run([][]float64{columns[0][start:], columns[1][start:], columns[2][start:]}, n) {
			require.True(t, slices.EqualFunc(got, want[k][start:], func(a, b float64) bool { return agree(a, b, 0) }), "output %d of %d rows", k, n)
		}
	}
	assert.True(t, slices.EqualFunc(inputs, slices.Concat(columns...), func(a, b float64) bool { return agree(a, b, 0) }), "inputs were written to")
}

func TestUntakenBranchHasNoEffect(t *testing.T) {
	runner := compile(t, []string{"x"}, nil, "ifelse(x > 0, sqrt(x), 1/(x - 4))").NewRunner(2)
	assert.Equal(t, []float64{2, -0.2}, runner.Run([][]float64{{4, -1}}, 2)[0])
}

func TestEqualityDoesNotDependOnOtherOutputs(t *testing.T) {
	// 0.1 × 10 − 1 is 0 if the product is rounded, and not if it is fused.
	for _, texts := range [][]string{{"x*y + z == 0"}, {"x*y + z == 0", "x*y"}} {
		runner := compile(t, optest.Names, nil, texts...).NewRunner(1)
		assert.Equal(t, []float64{1}, runner.Run([][]float64{{0.1}, {10}, {-1}}, 1)[0])
	}
}

func TestMovingPowersOfTwoChangesNoBit(t *testing.T) {
	columns := [][]float64{{0.1, 1, 0.3, -7.7}, {0.7, 1, -0.15, 1e-9}}
	for _, text := range []string{"2*x + 4*y", "-2*x + 2*y", "0.5*x - 0.5*y", "-4*x - 8*y", "(2*x + 2*y)/(-0.25*y)", "3*(2*x - 8*y)"} {
		for i, got := range compile(t, []string{"x", "y"}, nil, text).NewRunner(4).Run(columns, 4)[0] {
			want, err := expr.MustParse(text).Eval(map[string]float64{"x": columns[0][i], "y": columns[1][i]})
			require.NoError(t, err)
			assert.Equal(t, math.Float64bits(want), math.Float64bits(got), "%s in row %d", text, i)
		}
	}
	assert.Len(t, compile(t, []string{"x", "y"}, nil, "3*(2*x - 8*y)").code, 2)
}

func TestWorkIsSharedAndHoisted(t *testing.T) {
	program := compile(t, []string{"x"}, []string{"s"}, "softplus(x)*exp(s)", "logistic(x)", "logistic(-x)", "dlogistic(x)")
	exponentials := 0
	for _, in := range program.code {
		if in.row.Name == op.Exp || in.row == decay {
			exponentials++
		}
	}
	assert.Equal(t, 1, exponentials)
	assert.Len(t, program.hoisted, 1)
	assert.Equal(t, 2, compile(t, []string{"x"}, nil, "sin(cos(sqrt(exp(tan(x)))))").registers)
}

func TestASlowOperationSkipsTheRowsOfTheOtherBranch(t *testing.T) {
	for text, confined := range map[string]int{
		"ifelse(x > 0, sin(y), 2*cos(y))":                     2,
		"ifelse(x > 0, sin(y), sin(y) + 1)":                   0,
		"ifelse(x > 0, sin(y), 1) + sin(y)":                   0,
		"ifelse(x > 0, ifelse(y > 1, tan(x), cos(y)), y)":     2,
		"ifelse(x > 0, sin(y), 1) + ifelse(y > 0, 2, sin(y))": 0,
		"ifelse(x > 0, sin(y), 1)*ifelse(x > 0, sin(y)^2, x)": 1,
	} {
		program, columns := compile(t, optest.Names, nil, text), drawColumns(rand.New(rand.NewPCG(8, 8)), Batch)
		assert.Len(t, slices.DeleteFunc(slices.Clone(program.code), func(in instruction) bool { return in.under == nil }), confined, text)
		got, point := runSplit(t, []expr.Expr{expr.MustParse(text)}, columns, len(columns))
		for row, value := range got[0] {
			want, err := expr.MustParse(text).Eval(point(row))
			require.NoError(t, err)
			require.True(t, agree(value, want, 1e-15*math.Abs(want)), "%s at %v", text, point(row))
		}
	}
}

func TestDerivativesOfATailShareOneIntegral(t *testing.T) {
	texts := []string{"dlogbetalower(0, 0, 0, x, 2, y)", "dlogbetalower(2, 0, 0, x, 2, y)", "dlogbetalower(0, 1, 2, x, 2, y)", "dlogbetalower(1, 0, 1, 2, x, y)"}
	program := compile(t, []string{"x", "y"}, nil, texts...)
	assert.Equal(t, 2, program.stores)
	x, y := []float64{0.4, 7, 30, -1}, []float64{-3, 0.5, 9, 1}
	for k, got := range program.NewRunner(len(x)).Run([][]float64{x, y}, len(x)) {
		for i := range x {
			want, err := expr.MustParse(texts[k]).Eval(map[string]float64{"x": x[i], "y": y[i]})
			require.NoError(t, err)
			assert.True(t, agree(got[i], want, 1e-13*math.Abs(want)), "%s is %v, not %v", texts[k], got[i], want)
		}
	}
}

func TestLookingUpCountsChangesNoBit(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	program := compile(t, []string{"y"}, []string{"s"}, "lgamma(y + s)", "digamma(s + y)", "trigamma(y + 1)")
	require.Equal(t, 3, program.tables)
	counts := make([]float64, Batch)
	for i := range counts {
		counts[i] = float64(random.IntN(2 * tableSize))
	}
	copy(counts, append([]float64{3, 2.5}, awkward...))
	whole, single := program.NewRunner(Batch), program.NewRunner(1)
	for _, s := range []float64{0.3, 17, -2} {
		whole.SetScalars([]float64{s})
		single.SetScalars([]float64{s})
		whole.Run([][]float64{counts}, Batch)
		got := whole.Run([][]float64{counts}, Batch) // only the second batch looks up
		for i := range counts {
			for k, want := range single.Run([][]float64{counts[i:]}, 1) {
				require.True(t, agree(got[k][i], want[0], 0), "output %d at %v + %v", k, counts[i], s)
			}
		}
	}
}

func TestRunAllocatesNothing(t *testing.T) {
	runner := compile(t, optest.Names, []string{"s"}, "sin(x)*s + lgamma(y) + ifelse(z > s, exp(s), x^y)").NewRunner(Batch)
	columns, scalars := drawColumns(rand.New(rand.NewPCG(4, 4)), Batch), []float64{2}
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		runner.SetScalars(scalars)
		runner.Run(columns, Batch)
	}))
}

func TestBuffersAreAligned(t *testing.T) {
	for _, buffer := range Buffers(3, 5) {
		assert.Equal(t, 5, cap(buffer))
		assert.Zero(t, uintptr(unsafe.Pointer(&buffer[0]))%64)
	}
}

func TestCompileErrors(t *testing.T) {
	outputs := []expr.Expr{expr.MustParse("x + y")}
	_, err := Compile(outputs, []string{"x"}, nil)
	require.EqualError(t, err, `no value is given for "y"`)
	_, err = Compile(outputs, []string{"x", "y"}, []string{"x"})
	assert.EqualError(t, err, `"x" is given twice`)
}
