// Package predictor ties expressions to data and parameters, and evaluates them over rows.
//
// It cuts graphs at their linear predictors, which it finds in the graph itself, so a typed density
// gains as much as a formula. Derivatives are then taken in a few channels, not in every coefficient,
// and a row costs a tape that does not grow with q, plus a rank-one update.
package predictor

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// Data gives the rows of a model.
type Data interface {
	Rows() int
	Values(column string) ([]float64, error)
	// Describe names a row and its values in these columns, for a message.
	Describe(row int, columns []string) string
}

// The engine's own variables. Any name that does not start with a backquote is a column of the data.
const (
	theta     = 'p' // a parameter as the model writes it
	response  = 'y'
	latent    = 'z' // a variable that is integrated out
	local     = 'w' // an ω with a value for each row
	shared    = 's' // an ω with one value
	channel   = 'c' // a linear function of θ
	direction = 'd' // the same function of λ
)

func variable(kind byte, index int) string { return graph.Private(string(kind) + strconv.Itoa(index)) }

// parse returns the kind and index of one of the engine's variables, or kind 0.
func parse(name string) (kind byte, index int) {
	if len(name) < 3 || name[0] != '`' {
		return 0, 0
	}
	index, err := strconv.Atoi(name[2:])
	if err != nil {
		return 0, 0
	}
	return name[1], index
}

// Theta returns the name of a parameter.
func Theta(i int) string { return variable(theta, i) }

// Response returns the name of a dimension of the response.
func Response(i int) string { return variable(response, i) }

// Latent returns the name of a latent variable.
func Latent(i int) string { return variable(latent, i) }

// IsLatent reports whether a name is a latent variable.
func IsLatent(name string) bool {
	kind, _ := parse(name)
	return kind == latent
}

// Local returns the name of an ω that has a value for each row.
func Local(i int) string { return variable(local, i) }

// Shared returns the name of an ω that all rows share.
func Shared(i int) string { return variable(shared, i) }

// ThetaIndex returns which parameter a name is, if it is one.
func ThetaIndex(name string) (int, bool) {
	kind, index := parse(name)
	return index, kind == theta
}

// IsColumn reports whether a name is a column of the data.
func IsColumn(name string) bool {
	kind, _ := parse(name)
	return kind == 0
}

// IsResponse reports whether a name is a dimension of the response.
func IsResponse(name string) bool {
	kind, _ := parse(name)
	return kind == response
}

// Columns returns the columns of the data that the expressions read.
func Columns(roots ...expr.Expr) []string {
	return slices.DeleteFunc(graph.Vars(roots...), func(name string) bool { return !IsColumn(name) })
}

// Design is the data of a model with its q parameters. It is safe to share between goroutines.
type Design struct {
	Data
	Q     int // the number of parameters
	Basis Basis

	mutex    sync.Mutex
	channels []*Channel
	byForm   map[expr.Expr]*Channel
	computed *sync.Map // expr.Expr or gramKey → []float64
}

// Channel is a linear function of θ, with a row of coefficients for each row of the data.
type Channel struct {
	Name      string
	Direction expr.Expr    // the variable for the same function of λ
	Matrix    *tall.Matrix // rows × q: the channel is Matrix·θ, in the working parameters
	Uniform   bool         // the same in all rows
	// Gram returns MatrixᵀMatrix, which is computed once, and which the caller does not change.
	Gram func() []float64
}

// gramKey is where the designs on the same data keep the Gram matrix of a linear form, as it is written.
type gramKey struct{ form expr.Expr }

// gram returns XᵀX for a channel's matrix. A design with other parameters may have computed it already.
func (s *Design) gram(form expr.Expr, m *tall.Matrix) []float64 {
	if s.Basis != nil {
		return m.Gram(nil)
	}
	stored, ok := s.computed.Load(gramKey{form})
	if !ok {
		stored = m.Gram(nil)
		s.computed.Store(gramKey{form}, stored)
	}
	known := stored.([]float64)
	q := int(math.Sqrt(float64(len(known))))
	if q == s.Q {
		return known
	}
	gram := memory.Floats(s.Q * s.Q)
	for i := range min(q, s.Q) {
		copy(gram[i*s.Q:(i+1)*s.Q], known[i*q:(i+1)*q])
	}
	return gram
}

// New returns a design with q parameters.
func New(data Data, q int) *Design {
	return &Design{Data: data, Q: q, byForm: map[expr.Expr]*Channel{}, computed: new(sync.Map)}
}

// Derive returns a design on the same data with other parameters.
func (s *Design) Derive(q int, basis Basis) *Design {
	derived := New(s.Data, q)
	derived.Basis, derived.computed = basis, s.computed
	return derived
}

// Point returns a design with the same parameters and one row without data.
func (s *Design) Point() *Design {
	point := New(NoData{}, s.Q)
	point.Basis = s.Basis
	return point
}

// NoData is a single row without columns.
type NoData struct{}

// Rows returns 1.
func (NoData) Rows() int { return 1 }

// Values returns an error.
func (NoData) Values(column string) ([]float64, error) {
	return nil, fmt.Errorf("%q is not known here", column)
}

// Describe returns a phrase that fits the place of a row in a message.
func (NoData) Describe(int, []string) string { return "this point" }

// Channels returns the channels that cut expressions use, in order of first appearance.
func (s *Design) Channels(roots ...expr.Expr) []*Channel {
	var used []*Channel
	for _, name := range graph.Vars(roots...) {
		if kind, index := parse(name); kind == channel {
			used = append(used, s.channel(index))
		}
	}
	return used
}

func (s *Design) channel(index int) *Channel {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.channels[index]
}

// Varies reports whether a variable of a cut expression can differ between rows.
func (s *Design) Varies(name string) bool {
	kind, index := parse(name)
	if kind == channel || kind == direction {
		return !s.channel(index).Uniform
	}
	return kind != shared
}

// Column evaluates an expression in the data alone. A value that is not finite is an error.
func (s *Design) Column(e expr.Expr) ([]float64, error) {
	if name := e.Name(); name != "" {
		return s.Values(name)
	}
	if known, ok := s.computed.Load(e); ok {
		return known.([]float64), nil
	}
	columns, err := s.Evaluate(context.Background(), &Inputs{}, e)
	if err != nil {
		return nil, err
	}
	values := columns[0]
	if row := FirstNotFinite(values); row >= 0 {
		return nil, fmt.Errorf("%v is %v in %s", e, values[row], s.Describe(row, Columns(e)))
	}
	s.computed.Store(e, values)
	return values, nil
}

// Evaluate returns the values of cut expressions in each row.
func (s *Design) Evaluate(ctx context.Context, in *Inputs, outputs ...expr.Expr) ([][]float64, error) {
	program, err := s.Compile(outputs)
	if err != nil {
		return nil, err
	}
	return program.Columns(ctx, in)
}

// FirstNotFinite returns the index of the first NaN or infinity, or −1.
func FirstNotFinite(values []float64) int {
	if dense.Finite(total(values, kernel.Sum)) {
		return -1
	}
	return slices.IndexFunc(values, func(v float64) bool { return !dense.Finite(v) })
}

// SumOfSquares returns Σx². If that is finite, so is every value.
func SumOfSquares(values []float64) float64 {
	return total(values, func(part []float64) float64 { return kernel.Dot(part, part) })
}

func total(values []float64, of func(part []float64) float64) float64 {
	const grain = 1 << 16
	if len(values) <= grain {
		return of(values)
	}
	sum := []float64{0}
	_ = parallel.Sum(context.Background(), sum, len(values), grain, func(sum []float64, lo, hi int) error { // it cannot fail
		sum[0] = of(values[lo:hi])
		return nil
	})
	return sum[0]
}
