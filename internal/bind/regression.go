package bind

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// regression is what a model with a formula knows about starting its fit and simulating.
type regression struct {
	family       model.Family
	link         model.Link
	coefficients int // the first parameters
	others       []int
	leastSquares *rows.Model // of a working response on the linear predictor
	dispersion   int         // its index, or −1
	moment       expr.Expr
}

func (m *Model) bindRegression(t *table.Table, d model.Regression, id string) error {
	f, err := formula.Parse(d.Formula, t.Names()...)
	if err != nil {
		return fmt.Errorf("in the formula: %w", err)
	}
	r := &regression{family: d.Family, link: d.Link, dispersion: -1}
	if err := r.complete(); err != nil {
		return err
	}
	if len(f.Random) > 0 {
		if r.family.LogPDF != model.Gaussian().LogPDF || r.link.Mean(expr.Var("eta")) != expr.Var("eta") {
			return errors.New("random effects are not supported except in the gaussian family with the identity link")
		}
		return m.bindClustered(t, model.Clustered{Formula: d.Formula}, id)
	}
	m.Text, m.Family, m.regression = d.Formula, r.family.Name+", "+r.link.Name+" link", r
	if err := f.ExpandDot(t.Names(), id); err != nil {
		return err
	}
	t = f.ReadFactors(t)
	if err := m.open(t, id, f.Columns()); err != nil {
		return err
	}
	y, err := m.formulaResponse(f, r.family.Support)
	if err != nil {
		return err
	}
	design, eta, err := m.linearPredictor(f)
	if err != nil {
		return err
	}
	var phi expr.Expr
	if slices.Contains(r.family.LogPDF.Vars(), "phi") {
		r.dispersion = len(m.Parameters)
		if phi, err = m.declare(model.Param{Name: m.unused("dispersion"), Start: 1}.Positive(), true); err != nil {
			return err
		}
	}
	m.setTerms(y, eta, phi)
	m.finishFormula(f, design, eta)
	m.Base = rows.New(m.rowSpec(m.terms.LogPDF))
	return nil
}

// complete fills in the defaults of a family and a link, and checks them.
func (r *regression) complete() error {
	if !r.family.LogPDF.Defined() {
		if r.family.Name != "" {
			return fmt.Errorf("the family %s has no log-density", r.family.Name)
		}
		r.family = model.Gaussian()
	}
	if r.link.Mean == nil {
		r.link = r.family.Link
	}
	if r.link.Mean == nil {
		switch r.family.Support {
		case model.Positive, model.Count:
			r.link = model.Log()
		case model.Unit, model.Binary:
			r.link = model.Logit()
		default:
			r.link = model.Identity()
		}
	}
	for _, e := range []expr.Expr{r.family.LogPDF, r.family.CDF, r.family.Moment} {
		for _, name := range cmp.Or(e, expr.Const(0)).Vars() {
			if name != "y" && name != "mu" && (name != "phi" || !slices.Contains(r.family.LogPDF.Vars(), "phi")) {
				return fmt.Errorf("the family %s uses %q; it may use only y, mu and phi", r.family.Name, name)
			}
		}
	}
	return nil
}

func (m *Model) formulaResponse(f *formula.Formula, support model.Support) (expr.Expr, error) {
	if f.Surv.Kind != formula.Uncensored || f.Strata != nil || slices.ContainsFunc(f.Random, func(r formula.Random) bool { return r.Group != f.Random[0].Group }) {
		return expr.Expr{}, fmt.Errorf("%q: Surv(), strata() and crossed or nested random effects are not supported", m.Text)
	}
	if err := f.CodeResponse(m.frame); err != nil {
		return expr.Expr{}, err
	}
	if !f.Failures.Expr.Defined() {
		return m.addResponse(f.Response, support)
	}
	if support != model.Binary {
		return expr.Expr{}, errors.New("cbind(successes, failures) needs the binomial family")
	}
	var total []float64
	for again := true; again; {
		total = make([]float64, m.frame.count)
		for _, v := range []formula.Variable{f.Response, f.Failures} {
			counts, err := m.responseValues(v, model.Count)
			if err = cmp.Or(err, m.checkSupport(v.Name, counts, model.Count)); err != nil {
				return expr.Expr{}, err
			}
			kernel.Add(total, total, counts)
		}
		if again = slices.Contains(total, 0); again {
			dropped := m.frame.drop(func(i int) bool { return total[i] == 0 })
			m.warn("no-trials", "%s with no trials left out: %s", plural(len(dropped), "row"), list(dropped))
		}
	}
	if len(total) == 0 {
		return expr.Expr{}, errors.New("no row has any trials")
	}
	if _, most := kernel.MinMax(total); most == 1 {
		return m.addResponse(f.Response, model.Binary)
	}
	m.frame.made[trials], m.trials = total, expr.Var(trials)
	return m.addResponse(f.Response, model.Count)
}

// linearPredictor declares the coefficients, dropping those whose columns are aliased, and sets the space.
func (m *Model) linearPredictor(f *formula.Formula) (*formula.Design, expr.Expr, error) {
	design, err := f.Design(m.frame)
	if err != nil {
		return nil, expr.Expr{}, err
	}
	if err := m.checkPlanned(len(design.Fixed)); err != nil {
		return nil, expr.Expr{}, err
	}
	columns := slices.Clone(design.Fixed)
	m.Design = predictor.New(m.frame, 0)
	if _, err := m.Design.Column(design.Offset); design.Offset.Op() != "const" && err != nil {
		return nil, expr.Expr{}, err
	}
	var dropped []string
	for {
		eta := expr.Const(0)
		m.Parameters = nil
		for _, column := range columns {
			eta = eta.Add(m.coefficient(column.Name, 0).Mul(column.Expr))
			m.Parameters[len(m.Parameters)-1].Term = design.TermOf[column.Name]
		}
		if err := limit.Parameters.Check(len(columns)); err != nil {
			return nil, eta, err
		}
		conditioned, aliased, err := m.Design.Derive(len(columns), nil).Condition(eta)
		if err != nil {
			return nil, eta, err
		}
		if aliased == nil {
			if dropped != nil {
				m.warn("aliased", "left out, as a combination of the columns before: %s", list(dropped))
			}
			m.Design, m.regression.coefficients = conditioned, len(columns)
			spare := 0 // a saturated model leaves nothing to estimate a dispersion from
			if !slices.Contains(m.regression.family.LogPDF.Vars(), "phi") {
				spare = 1
			}
			return design, eta.Add(design.Offset), cmp.Or(m.enoughRows(len(design.Fixed), len(columns)-spare), m.loneColumn(columns))
		}
		slices.Sort(aliased)
		for i, j := range aliased {
			dropped, columns = append(dropped, columns[j-i].Name), slices.Delete(columns, j-i, j-i+1)
		}
	}
}

// loneColumn checks the only column of a design, which is not a sum and so gets no channel.
func (m *Model) loneColumn(columns []formula.Variable) (err error) {
	if len(columns) == 1 && len(columns[0].Expr.Vars()) > 0 {
		_, err = m.Design.Column(columns[0].Expr)
	}
	return err
}

// finishFormula makes room for the parameters beyond the coefficients, once all are declared.
func (m *Model) finishFormula(f *formula.Formula, design *formula.Design, eta expr.Expr) {
	r := m.regression
	m.Design = m.Design.Derive(len(m.Parameters), m.Design.Basis)
	for j := r.coefficients; j < len(m.Parameters); j++ {
		r.others = append(r.others, j)
	}
	r.leastSquares = rows.New(rows.Spec{Design: m.Design, Log: expr.Var(predictor.Response(0)).Sub(eta).Pow(expr.Const(2)).Div(expr.Const(-2))})
	read := []expr.Expr{design.Offset}
	for _, v := range slices.Concat(append(design.Effects, design.Fixed)...) {
		read = append(read, v.Expr)
	}
	covariates := graph.Vars(read...)
	for _, name := range graph.Vars(f.Response.Expr, cmp.Or(f.Failures.Expr, f.Response.Expr)) {
		if slices.Contains(covariates, name) {
			delete(m.responses, name)
		} else if !m.responses[name].Defined() {
			m.hidden = append(m.hidden, name)
		}
	}
}

// certainty returns a function that caps η where a binary response is certain. That is needed only under a
// link such as cloglog, whose log-odds grow so fast that their cube would overflow.
func (r *regression) certainty() func(eta expr.Expr) expr.Expr {
	const far, huge = 100, 1e30
	var capped []float64
	for _, eta := range []float64{-far, far} {
		at := map[string]expr.Expr{"y": expr.Const(math.Abs(eta-far) / (2 * far)), "mu": r.link.Mean(expr.Var("eta"))}
		if r.family.Support != model.Binary {
			break
		}
		if unlikely, _ := r.family.LogPDF.Subst(at).Eval(map[string]float64{"eta": eta, "phi": 1}); unlikely < -huge {
			capped = append(capped, eta)
		}
	}
	return func(eta expr.Expr) expr.Expr {
		for _, end := range capped {
			eta = expr.Call(map[bool]string{true: "min", false: "max"}[end > 0], eta, expr.Const(end))
		}
		return eta
	}
}

func (m *Model) setTerms(y, eta, phi expr.Expr) {
	r := m.regression
	limit := r.certainty()
	at := func(e, y, eta, phi expr.Expr) expr.Expr {
		if !e.Defined() {
			return e
		}
		return e.Subst(map[string]expr.Expr{"y": y, "mu": r.link.Mean(limit(eta)), "phi": phi})
	}
	m.terms = model.Terms{Y: y, Support: m.Responses[0].Support, Mean: r.link.Mean(eta), Eta: eta, Dispersion: phi,
		LogDensity: func(y, eta, phi expr.Expr) expr.Expr { return at(r.family.LogPDF, y, eta, phi) }}
	if m.trials.Defined() {
		m.terms.Mean = m.trials.Mul(m.terms.Mean)
		m.terms.LogDensity = func(y, eta, phi expr.Expr) expr.Expr {
			return expr.MustParse("y*yes + (n - y)*no + (lgamma(n + 1) - lgamma(y + 1) - lgamma(n - y + 1))").Subst(map[string]expr.Expr{
				"y": y, "n": m.trials, "yes": at(r.family.LogPDF, expr.Const(1), eta, phi), "no": at(r.family.LogPDF, expr.Const(0), eta, phi)})
		}
	}
	if m.terms.Support != model.Count && m.terms.Support != model.Binary {
		m.terms.CDF = at(r.family.CDF, y, eta, phi)
	}
	m.terms.LogPDF, r.moment = m.terms.LogDensity(y, eta, phi), at(r.family.Moment, y, eta, expr.Const(1))
}

func (m *Model) rowSpec(log expr.Expr) rows.Spec {
	return rows.Spec{Design: m.Design, Log: log, Supports: m.supports(), Trials: m.trials}
}
