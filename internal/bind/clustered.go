package bind

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// clustered is the covariance side of a model for clusters.
type clustered struct {
	terms    model.ClusterTerms
	blocks   []effectBlock
	sigma    int  // the index of the residual standard deviation, or −1
	typed    bool // it has parameters of the user's
	timeName string
	time     expr.Expr // for plots
}

func (m *Model) bindClustered(t *table.Table, d model.Clustered, id string) error {
	f, err := formula.Parse(d.Formula, t.Names()...)
	if err != nil {
		return fmt.Errorf("in the formula: %w", err)
	}
	m.Text, m.Family = d.Formula, "gaussian clusters"
	m.regression, m.clustered = &regression{family: model.Gaussian(), link: model.Identity(), dispersion: -1}, &clustered{sigma: -1, typed: len(d.Params) > 0}
	columns, err := m.openClusters(t, d, f, id)
	if err != nil {
		return err
	}
	y, err := m.formulaResponse(f, model.Real)
	if err != nil {
		return err
	}
	design, eta, err := m.linearPredictor(f)
	if err = cmp.Or(err, m.needNumbers(columns)); err != nil {
		return err
	}
	c := &m.clustered.terms
	if *c, err = m.clusterTerms(d); err != nil {
		return err
	}
	c.Mean = eta.Add(c.Mean)
	if err := m.addEffects(f, design); err != nil {
		return err
	}
	if err := m.addResidual(d); err != nil {
		return err
	}
	m.terms = model.Terms{Y: y, Mean: c.Mean}
	m.finishFormula(f, design, c.Mean)
	m.Base, err = gaussian.New(gaussian.Spec{Design: m.Design, Groups: m.Groups, Terms: *c})
	return err
}

// openClusters sets the frame, with each cluster's rows together, and returns the columns that the
// expressions read.
func (m *Model) openClusters(t *table.Table, d model.Clustered, f *formula.Formula, id string) ([]string, error) {
	group := d.Cluster
	if len(f.Random) > 0 {
		if group = f.Random[0].Group; d.Cluster != "" && d.Cluster != group {
			return nil, fmt.Errorf("two grouping columns, %q and %q, are not supported", group, d.Cluster)
		}
	}
	if group == "" {
		return nil, errors.New("a clustered model needs a grouping column")
	}
	labels, err := t.Labels(group)
	if err != nil {
		return nil, err
	}
	names := []string{"lag"}
	for _, p := range d.Params {
		names = append(names, p.Name)
	}
	columns, err := columnsOf(t, names[1:], d.Mean, d.Variance)
	inCorrelation, correlationErr := columnsOf(t, names, d.Correlation)
	if err = cmp.Or(err, correlationErr, unlikeColumns(t, names[1:]), f.ExpandDot(t.Names(), id, group)); err != nil {
		return nil, err
	}
	if columns = append(columns, inCorrelation...); d.Time != "" {
		columns = append(columns, d.Time)
	}
	t = f.ReadFactors(t, columns...)
	if err := m.open(t, id, slices.Concat(f.Columns(), columns), labels); err != nil {
		return nil, err
	}
	m.group(labels)
	if m.Groups.Count() < 2 && len(f.Random) > 0 {
		return nil, fmt.Errorf("column %q has only one cluster, %q", group, m.Groups.Labels[0])
	}
	if m.Groups.Count() == m.frame.count && (len(f.Random) > 0 || d.Correlation.Defined() || d.Structure != "") {
		return nil, fmt.Errorf("every cluster in column %q has a single row, so there is no dependence to estimate", group)
	}
	return columns, nil
}

// group numbers the clusters in order of first appearance, and sorts the frame by them.
func (m *Model) group(labels *table.Column) {
	f, g := m.frame, &likelihood.Grouping{Starts: []int{0}}
	codes := pick(labels.Values(), f.rows)
	if slices.IsSorted(codes) { // the usual case needs no map
		g.Starts = g.Starts[:0]
		for i, code := range codes {
			if i == 0 || code != codes[i-1] {
				g.Starts = append(g.Starts, i)
			}
		}
		g.Labels = make([]string, len(g.Starts))
		for u, start := range g.Starts {
			g.Labels[u] = labels.Label(f.source(start))
		}
		g.Starts = append(g.Starts, f.count)
	} else {
		f.sortByCluster(g, codes, labels)
	}
	m.Groups, f.starts = g, g.Starts
}

func (f *frame) sortByCluster(g *likelihood.Grouping, codes []float64, labels *table.Column) {
	numbers, of, sorted := map[float64]int{}, make([]int32, f.count), true
	for i, code := range codes {
		if i > 0 && code == codes[i-1] {
			of[i] = of[i-1]
		} else if u, ok := numbers[code]; ok {
			of[i], sorted = int32(u), false
		} else {
			of[i], numbers[code] = int32(len(numbers)), len(numbers)
			g.Labels, g.Starts = append(g.Labels, labels.Label(f.source(i))), append(g.Starts, 0)
		}
		g.Starts[of[i]+1]++
	}
	for u := range g.Labels {
		g.Starts[u+1] += g.Starts[u]
	}
	if !sorted {
		next, rows := slices.Clone(g.Starts), make([]int, f.count)
		g.Order, f.made[rowNumber] = make([]int, f.count), make([]float64, f.count)
		for i, u := range of {
			g.Order[next[u]], rows[next[u]], f.made[rowNumber][next[u]] = i, f.source(i), float64(i+1)
			next[u]++
		}
		f.setRows(rows)
	}
}

// clusterTerms declares the user's parameters, and returns the user's expressions in them.
func (m *Model) clusterTerms(d model.Clustered) (model.ClusterTerms, error) {
	zero := expr.Const(0)
	c := model.ClusterTerms{Mean: cmp.Or(d.Mean, zero), Variance: cmp.Or(d.Variance, zero), Weight: expr.Const(1),
		Correlation: cmp.Or(d.Correlation, zero).With("lag", expr.Var(gaussian.Lag)), Time: expr.Var(cmp.Or(d.Time, visit))}
	if d.Structure != "" && d.Correlation.Defined() {
		return c, errors.New("give a correlation or a ready-made structure, not both")
	}
	if graph.Uses(slices.Collect(maps.Keys(m.responses)), c.Mean, c.Variance, c.Correlation, c.Time) {
		return c, fmt.Errorf("the mean and the covariance may not depend on the response %s", m.Responses[0].Name)
	}
	m.clustered.timeName, m.clustered.time = cmp.Or(d.Time, "visit"), c.Time
	names := map[string]expr.Expr{}
	for _, p := range d.Params {
		if !graph.Uses([]string{p.Name}, c.Mean, c.Variance, c.Correlation) {
			return c, fmt.Errorf("the model does not use the parameter %q", p.Name)
		}
		var err error
		if names[p.Name], err = m.declare(p, !graph.Uses([]string{p.Name}, c.Mean)); err != nil {
			return c, err
		}
	}
	return c.Map(func(e expr.Expr) expr.Expr { return e.Subst(names) }), nil
}

// addResidual declares the ready-made correlation and the variance, where the user gives none.
func (m *Model) addResidual(d model.Clustered) (err error) {
	c := &m.clustered.terms
	switch d.Structure {
	case "":
	case model.CompoundSymmetry:
		c.Correlation, err = m.declare(model.Param{Name: m.unused("rho"), Start: 0.3, Lower: -1, Upper: 1}, true)
	case model.AR1:
		c.Correlation, err = m.autoregression(c.Time)
	default:
		err = fmt.Errorf("unknown correlation structure %q", d.Structure)
	}
	if err == nil && !d.Variance.Defined() {
		m.clustered.sigma = len(m.Parameters)
		c.Variance, err = m.declare(model.Param{Name: m.unused("sigma"), Start: 1}.Positive(), true)
		c.Variance = c.Variance.Mul(c.Variance)
	}
	return err
}

// autoregression returns rho^lag. Unless times are whole with a step of one, rho is positive and is
// fitted through its rate of decay, which does not care about the unit of time.
func (m *Model) autoregression(time expr.Expr) (expr.Expr, error) {
	times, err := m.frame.Values(time.Name())
	if err != nil {
		return expr.Expr{}, err
	}
	var gaps []float64
	for u := range m.Groups.Labels {
		sorted := slices.Sorted(slices.Values(times[m.Groups.Starts[u]:m.Groups.Starts[u+1]]))
		for j := 1; j < len(sorted); j++ {
			if gaps = append(gaps, sorted[j]-sorted[j-1]); sorted[j] == sorted[j-1] {
				return expr.Expr{}, fmt.Errorf("cluster %q has two rows at time %v, so its AR(1) covariance is not positive definite", m.Groups.Labels[u], sorted[j])
			}
		}
	}
	slices.Sort(gaps)
	typical, name, lag := gaps[len(gaps)/2], m.unused("rho"), expr.Var(gaussian.Lag)
	if gaps[0] == 1 && !slices.ContainsFunc(gaps, func(gap float64) bool { return gap != math.Floor(gap) }) {
		rho, err := m.declare(model.Param{Name: name, Start: math.Pow(0.4, 1/typical), Lower: -1, Upper: 1}, true)
		return cmp.Or(rho, lag).Pow(lag), err
	}
	rho := expr.Exp(expr.Exp(m.next()).Neg())
	m.Parameters = append(m.Parameters, Parameter{Name: name, Variance: true, value: rho, start: -math.Log(typical), maxStep: longestLogStep,
		unbound: func(rho float64) float64 { return math.Log(-math.Log(rho)) }, ends: [2]bool{true, true}})
	return rho.Pow(lag), nil
}
