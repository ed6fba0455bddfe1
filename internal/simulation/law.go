package simulation

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/variate"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// distribution is a random function of the study file. Arguments outside its range give NaN.
type distribution struct {
	arguments []string
	draw      func(random *rand.Rand, a, b float64) float64
}

var distributions = map[string]distribution{
	"normal": {[]string{"mean", "sd"}, func(r *rand.Rand, mean, sd float64) float64 {
		return provided(sd >= 0, mean+sd*r.NormFloat64())
	}},
	"uniform": {[]string{"low", "high"}, func(r *rand.Rand, low, high float64) float64 {
		return provided(low <= high, low+(high-low)*r.Float64())
	}},
	"integer": {[]string{"low", "high"}, func(r *rand.Rand, low, high float64) float64 {
		return provided(low <= high && isWhole(low) && isWhole(high), low+math.Floor((high-low+1)*r.Float64()))
	}},
	"bernoulli": {[]string{"p"}, func(r *rand.Rand, p, _ float64) float64 { return variate.Binomial(r, 1, p) }},
	"binomial": {[]string{"trials", "p"}, func(r *rand.Rand, trials, p float64) float64 {
		return provided(trials >= 0 && isWhole(trials), variate.Binomial(r, trials, p))
	}},
	"poisson": {[]string{"mean"}, func(r *rand.Rand, mean, _ float64) float64 { return variate.Poisson(r, mean) }},
	"exponential": {[]string{"rate"}, func(r *rand.Rand, rate, _ float64) float64 {
		return provided(rate > 0, r.ExpFloat64()/rate)
	}},
	"gamma": {[]string{"shape", "rate"}, func(r *rand.Rand, shape, rate float64) float64 {
		return provided(rate > 0, variate.Gamma(r, shape)/rate)
	}},
	"weibull": {[]string{"shape", "scale"}, func(r *rand.Rand, shape, scale float64) float64 {
		return provided(shape > 0 && scale > 0, scale*math.Pow(r.ExpFloat64(), 1/shape))
	}},
	"beta": {[]string{"a", "b"}, variate.Beta},
	"t": {[]string{"df"}, func(r *rand.Rand, df, _ float64) float64 {
		return r.NormFloat64() / math.Sqrt(2*variate.Gamma(r, df/2)/df)
	}},
}

func provided(valid bool, v float64) float64 {
	if !valid {
		return math.NaN()
	}
	return v
}

func isWhole(v float64) bool { return v == math.Floor(v) }

// law is a named expression that may call the distributions. Each call is cut out as a draw, and a
// variable takes its place.
type law struct {
	place
	name      string
	draws     []draw // inner calls come first
	result    compiled
	variables []string // other than those of the draws
}

type draw struct {
	distribution
	variable  string
	arguments compiled
}

type compiled struct {
	program *ad.Program
	inputs  []string
}

// law reads an expression in these variables.
func (r *reader) law(name string, n *yaml.Node, variables []string) law {
	l := law{place: r.at(n), name: name}
	text, err := l.cutDraws(r.text(n), variables)
	if err == nil {
		l.result, err = l.compile(variables, text)
	}
	if err != nil {
		r.fail(n, "%s: %w", name, err)
	}
	for _, variable := range l.variables {
		r.known(n, variable, variables)
	}
	return l
}

func (r *reader) known(n *yaml.Node, name string, names []string) {
	if !slices.Contains(names, name) {
		r.fail(n, "no column of numbers is named %q at this point%s", name, suggest.Hint(name, names))
	}
}

// cutDraws returns the text with a variable in place of each call of a distribution.
func (l *law) cutDraws(text string, variables []string) (string, error) {
	var out strings.Builder
	copied := 0
	scanner := scan.New(text)
	for scanner.Peek().Kind != scan.End {
		token := scanner.Next()
		d, isRandom := distributions[token.Text]
		if !isRandom || token.Kind != scan.Name || !scanner.Peek().Is("(") {
			continue
		}
		arguments, stop := callArguments(scanner, text)
		if scanner.Failed() {
			break
		}
		if len(arguments) != len(d.arguments) {
			return "", fmt.Errorf("write %s(%s)", token.Text, strings.Join(d.arguments, ", "))
		}
		variable, err := l.addDraw(d, token.Text, arguments, variables)
		if err != nil {
			return "", err
		}
		out.WriteString(text[copied:token.Start] + scan.Quote(variable))
		copied = stop
	}
	return out.String() + text[copied:], scanner.Finish()
}

func (l *law) addDraw(d distribution, name string, arguments, variables []string) (variable string, err error) {
	for k := range arguments {
		arguments[k], err = l.cutDraws(arguments[k], variables)
		if err != nil {
			return "", err
		}
	}
	program, err := l.compile(variables, arguments...)
	variable = fmt.Sprintf("%s #%d", name, len(l.draws)+1)
	l.draws = append(l.draws, draw{d, variable, program})
	return variable, err
}

// callArguments reads from an opening parenthesis to the one that closes it, and returns where that ends.
func callArguments(scanner *scan.Scanner, text string) (arguments []string, stop int) {
	start := scanner.Next().Stop
	for depth := 1; depth > 0; {
		token := scanner.Next()
		switch {
		case token.Kind == scan.End:
			scanner.Fail(token, `expected ")"; within [ ] or { }, an expression with a comma needs quotes`)
			return nil, len(text)
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		}
		if depth == 0 || depth == 1 && token.Is(",") {
			arguments = append(arguments, strings.TrimSpace(text[start:token.Start]))
			start = token.Stop
		}
	}
	return arguments, start
}

func (l *law) compile(variables []string, texts ...string) (c compiled, err error) {
	outputs := make([]expr.Expr, len(texts))
	for k, text := range texts {
		outputs[k], err = expr.ParseWith(text, variables)
		if err != nil {
			return c, err
		}
		c.inputs = append(c.inputs, outputs[k].Vars()...)
	}
	c.inputs = slices.Compact(slices.Sorted(slices.Values(c.inputs)))
	for _, input := range c.inputs {
		if !slices.ContainsFunc(l.draws, func(d draw) bool { return d.variable == input }) {
			l.variables = append(l.variables, input)
		}
	}
	c.program, err = ad.Compile(outputs, c.inputs, nil)
	return c, err
}

// evaluate returns the law's value in each of n rows. It is NaN where an input is missing.
func (l *law) evaluate(ctx context.Context, n int, variables map[string][]float64, random *rand.Rand) ([]float64, error) {
	known := map[string][]float64{}
	for _, name := range l.variables {
		if variables[name] == nil {
			return nil, l.errorf("%s: the data have no column %q", l.name, name)
		}
		known[name] = variables[name]
	}
	for _, d := range l.draws {
		arguments, err := d.arguments.run(ctx, n, known)
		if err != nil {
			return nil, err
		}
		drawn := make([]float64, n)
		for i := range drawn {
			drawn[i] = d.draw(random, arguments[0][i], arguments[len(arguments)-1][i])
		}
		known[d.variable] = drawn
	}
	outputs, err := l.result.run(ctx, n, known)
	if err != nil {
		return nil, err
	}
	for i, v := range outputs[0] {
		if !finite(v) && !slices.ContainsFunc(l.variables, func(name string) bool { return math.IsNaN(known[name][i]) }) {
			return nil, l.errorf("%s: the value is %v in row %d; is an argument outside its range?", l.name, v, i+1)
		}
	}
	return outputs[0], nil
}

func (c compiled) run(ctx context.Context, n int, known map[string][]float64) ([][]float64, error) {
	inputs := make([][]float64, len(c.inputs))
	for k, name := range c.inputs {
		inputs[k] = known[name]
	}
	outputs, err := c.program.Run(ctx, nil, inputs, nil)
	if len(inputs) == 0 { // there is then one row
		for k := range outputs {
			outputs[k] = slices.Repeat(outputs[k], n)
		}
	}
	return outputs, err
}

// holds reports whether a condition's value is true. A missing one is not.
func holds(v float64) bool { return v != 0 && !math.IsNaN(v) }
