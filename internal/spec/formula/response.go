package formula

import (
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// Surv is a censored response. The parts that its kind does not have are zero.
type Surv struct {
	Kind                       SurvKind
	Entry, Time, Upper, Status Variable
}

// SurvKind is the type of censoring, as in R's Surv().
type SurvKind int

// The kinds, and the parts that each has.
const (
	Uncensored SurvKind = iota // no Surv()
	Right                      // Time, Status
	Left                       // Time, Status
	Interval                   // Time, Upper, Status: 0 right, 1 event, 2 left, 3 between Time and Upper
	Interval2                  // Time, Upper, where a missing value is an open end
	Counting                   // Entry, Time, Status
)

func (f *Formula) readResponse(p parser, left *syntax) {
	switch {
	case left.calls("Surv"):
		f.readSurv(p, left)
	case left.calls("cbind") && len(left.args) != 2:
		p.Fail(left.token, "cbind takes 2 arguments, successes and failures, not %d", len(left.args))
	case left.calls("cbind"):
		f.addResponse(p, left.args[0], &f.Response)
		f.addResponse(p, left.args[1], &f.Failures)
	default:
		f.addResponse(p, left, &f.Response).categorical = true
	}
}

func (f *Formula) addResponse(p parser, s *syntax, part *Variable) *variable {
	v := p.variable(s)
	if v.offset || len(v.columns) == 0 || s.calls("s") || s.calls("strata") {
		p.Fail(s.token, "the response must be a column, or a function of columns")
	}
	*part, v.part = v.Variable, part
	f.responses = append(f.responses, v)
	return v
}

// survForms gives the kind for each type and number of arguments.
var survForms = map[string]map[int]SurvKind{
	"":          {1: Right, 2: Right, 3: Counting},
	"right":     {1: Right, 2: Right},
	"left":      {2: Left},
	"interval":  {3: Interval},
	"interval2": {2: Interval2},
	"counting":  {3: Counting},
}

func (f *Formula) readSurv(p parser, s *syntax) {
	call, err := match(s, "time time2 event type")
	if err != nil {
		p.Fail(s.token, "%v", err)
		return
	}
	var given []*syntax
	for _, name := range []string{"time", "time2", "event"} {
		if call.has(name) {
			given = append(given, call.named[name])
		}
	}
	name := ""
	if kind := call.named["type"]; kind != nil {
		name = kind.token.Text
		if kind.token.Kind != scan.Text || survForms[name] == nil {
			p.Fail(kind.token, `the type of Surv must be "right", "left", "interval", "interval2" or "counting", in quotes`)
		}
	}
	surv := &f.Surv
	surv.Kind = survForms[name][len(given)]
	switch surv.Kind {
	case Uncensored:
		p.Fail(s.token, `Surv of type %q cannot have %d argument(s); write Surv(time, event), Surv(start, stop, event), `+
			`Surv(lower, upper, type = "interval2") or Surv(time, time2, event, type = "interval")`, name, len(given))
		return
	case Right, Left:
		f.addResponse(p, given[0], &surv.Time)
	case Interval, Interval2:
		f.addResponse(p, given[0], &surv.Time).open = surv.Kind == Interval2
		f.addResponse(p, given[1], &surv.Upper).open = true
	case Counting:
		f.addResponse(p, given[0], &surv.Entry)
		f.addResponse(p, given[1], &surv.Time)
	}
	f.Response = surv.Time
	switch {
	case len(given) == 1:
		surv.Status = Variable{"1", expr.Const(1)}
	case surv.Kind != Interval2:
		f.addResponse(p, given[len(given)-1], &surv.Status).categorical = true
	}
}

// CodeResponse settles Response, Failures, Levels, Surv and Nonlinear for the data. A response or a
// status that is a column by itself stays that column, which may hold text.
func (f *Formula) CodeResponse(data Data) error {
	c := newCoder(data, f.params)
	f.codeResponse(c)
	return c.err
}

func (f *Formula) codeResponse(c *coder) {
	for _, v := range f.responses {
		s := v.syntax.bare()
		if s.isFactor() && len(s.args) == 1 {
			s = s.args[0].bare()
		}
		c.term = v.Name
		switch x := c.value(s); {
		case !v.categorical || x.kind != factor:
			v.part.Expr = c.asNumber(s, x)
		case s.isColumn():
			v.part.Expr = x.expr
		case v.part == &f.Response:
			f.Response.Expr, f.Levels = x.position(), x.labels()
		default:
			v.part.Expr = x.position()
		}
	}
	if f.Surv.Kind != Uncensored {
		f.Response = f.Surv.Time
	}
	if f.mean != nil {
		f.Nonlinear = c.numbers(f.mean)
	}
}
