package expr_test

import (
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
)

func Example() {
	density := expr.MustParse("y*eta - log(1 + exp(eta))")
	row := density.With("eta", expr.Var("a").Add(expr.Var("b").Mul(expr.Var("dose"))))
	fmt.Println(row)
	fmt.Println(row.Vars())
	fmt.Println(row.Eval(map[string]float64{"y": 0, "a": 0, "b": 400, "dose": 2}))
	// Output:
	// y*(a + b*dose) - softplus(a + b*dose)
	// [y a b dose]
	// -800 <nil>
}

func TestEqualExpressionsAreOneNode(t *testing.T) {
	built := make([]expr.Expr, 8)
	var group sync.WaitGroup
	for i := range built {
		group.Go(func() { built[i] = expr.MustParse("sqrt(x)/(y + 2)") })
	}
	group.Wait()
	for _, e := range built {
		assert.True(t, e == expr.Sqrt(expr.Var("x")).Div(expr.Var("y").Add(expr.Const(2))))
	}
	assert.True(t, expr.Const(math.Copysign(0, -1)) == expr.Const(0))
	assert.True(t, expr.Const(-math.NaN()) == expr.Const(math.NaN()))
}

func TestInspection(t *testing.T) {
	e := expr.MustParse("max(x, 2)")
	assert.Equal(t, "max", e.Op())
	args := e.Args()
	assert.Equal(t, []string{"var", "x", "const", ""}, []string{args[0].Op(), args[0].Name(), args[1].Op(), args[1].Name()})
	_, constant := args[0].Number()
	assert.False(t, constant)
	args[0] = expr.Var("y")
	assert.Equal(t, "x", e.Args()[0].Name(), "the arguments are a copy")
}

func TestSubstIsSimultaneous(t *testing.T) {
	swapped := expr.MustParse("x - 2*y").Subst(map[string]expr.Expr{"x": expr.Var("y"), "y": expr.Var("x")})
	assert.Equal(t, "y - 2*x", swapped.String())
	assert.Equal(t, "logaddexp(y, x)", expr.MustParse("logaddexp(x, y)").Subst(map[string]expr.Expr{"x": expr.Var("y"), "y": expr.Var("x")}).String())
}

func TestEvalNeedsEveryValue(t *testing.T) {
	_, err := expr.MustParse("x + y").Eval(map[string]float64{"x": 1})
	assert.ErrorContains(t, err, `"y"`)
}

func TestMisusePanics(t *testing.T) {
	x := expr.Var("x")
	for _, misuse := range []func(){
		func() { expr.Var("") },
		func() { expr.Call("nothing", x) },
		func() { expr.Call("exp", x, x) },
		func() { expr.Call("polygamma", x, x) },
		func() { x.Add(expr.Expr{}) },
		func() { expr.MustParse("x +") },
	} {
		assert.Panics(t, misuse)
	}
}

// collect runs a collection and waits for its cleanups, which take dead nodes out of the table of
// nodes on a goroutine of their own.
func collect() {
	runtime.GC()
	counts := []metrics.Sample{{Name: "/gc/cleanups/queued:cleanups"}, {Name: "/gc/cleanups/executed:cleanups"}}
	metrics.Read(counts)
	for counts[1].Value.Uint64() < counts[0].Value.Uint64() {
		time.Sleep(time.Millisecond)
		metrics.Read(counts)
	}
}

func liveBytes() int64 {
	var stats runtime.MemStats
	collect()
	collect() // frees what the cleanups let go
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestDeadGraphsAreFreed(t *testing.T) {
	before := liveBytes()
	e := expr.Var("x")
	for i := range 20_000 {
		e = e.Mul(expr.Var("y")).Add(expr.Const(float64(i) + 0.5))
	}
	grown := liveBytes() - before
	runtime.KeepAlive(e)
	require.Greater(t, grown, int64(4<<20))

	// The graph is 40,000 deep, so this fails if each collection frees only one level.
	assert.LessOrEqual(t, liveBytes()-before, grown/10)
}
