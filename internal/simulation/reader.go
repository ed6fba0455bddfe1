package simulation

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

// place is a line of a study file.
type place struct {
	file string
	line int
}

// fault is an error in a study file, as opposed to a replicate's bad luck.
type fault struct {
	place
	err error
}

func (f *fault) Error() string { return fmt.Sprintf("%s:%d: %v", f.file, f.line, f.err) }
func (f *fault) Unwrap() error { return f.err }

func (p place) errorf(format string, args ...any) error {
	return &fault{p, fmt.Errorf(format, args...)}
}

// reader takes values from the tree of a study file. It keeps its first error and then goes on with
// zero values. A nil node is a key that the file leaves out.
type reader struct {
	file   string
	grid   []Value
	used   map[string]bool // the grid's names that were met
	digest io.Writer       // is given all that is read
	err    error
}

type entry struct {
	name       string
	key, value *yaml.Node
}

func (r *reader) at(n *yaml.Node) place { return place{r.file, n.Line} }

func (r *reader) fail(n *yaml.Node, format string, args ...any) {
	r.err = cmp.Or(r.err, r.at(n).errorf(format, args...))
}

func resolved(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// entries returns the keys and values of a mapping, in the file's order.
func (r *reader) entries(n *yaml.Node) (list []entry) {
	if n == nil {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		r.fail(n, `expected lines of the form "name: value"`)
		return nil
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := resolved(pair[0])
		if key.Kind != yaml.ScalarNode || key.Value == "" {
			r.fail(key, "expected a name before the colon")
		} else if seen[key.Value] {
			r.fail(key, "%q is given twice", key.Value)
		}
		seen[key.Value] = true
		fmt.Fprintf(r.digest, "%q:", key.Value)
		list = append(list, entry{key.Value, key, resolved(pair[1])})
	}
	return list
}

// section returns a mapping that may have only these keys.
func (r *reader) section(n *yaml.Node, known ...string) map[string]*yaml.Node {
	values := map[string]*yaml.Node{}
	for _, e := range r.entries(n) {
		if !slices.Contains(known, e.name) {
			r.fail(e.key, "unknown key %q%s", e.name, cmp.Or(suggest.Hint(e.name, known), "; here the keys are "+strings.Join(known, ", ")))
		}
		values[e.name] = e.value
	}
	return values
}

// items returns the items of a list. Any other value is a list of one.
func (r *reader) items(n *yaml.Node) (list []*yaml.Node) {
	if n == nil {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		return []*yaml.Node{n}
	}
	if len(n.Content) == 0 {
		r.fail(n, "the list is empty")
	}
	for _, item := range n.Content {
		list = append(list, resolved(item))
	}
	return list
}

const gridName = `[\pL_][\pL\pN_]*`

var gridReference = regexp.MustCompile(`\$(\$|` + gridName + `)`)

// text returns a single value, with each $name replaced by the grid's value.
func (r *reader) text(n *yaml.Node) string {
	if n == nil {
		return ""
	}
	if n.Kind != yaml.ScalarNode || n.Value == "" {
		r.fail(n, "expected a single value")
		return ""
	}
	text := gridReference.ReplaceAllStringFunc(n.Value, func(reference string) string {
		return r.gridValue(n, reference)
	})
	fmt.Fprintf(r.digest, "%q,", text)
	return text
}

func (r *reader) gridValue(n *yaml.Node, reference string) string {
	name := reference[1:]
	if name == "$" {
		return name
	}
	k := slices.IndexFunc(r.grid, func(v Value) bool { return v.Name == name })
	if k < 0 {
		r.fail(n, "the grid has no %q; write $$ for a dollar sign", name)
		return reference
	}
	r.used[name] = true
	value := r.grid[k].Value
	// With a = -1, $a^2 must be 1; and with a = 1/2, 1/$a must be 2.
	_, isNumber := constant(value)
	if isNumber && reference != n.Value && strings.ContainsAny(value, "+-*/^") {
		return "(" + value + ")"
	}
	return value
}

// constant reads a number, or an expression without variables such as log(2).
func constant(text string) (float64, bool) {
	e, err := expr.Parse(text)
	if err != nil {
		return 0, false
	}
	value, err := e.Eval(nil)
	return value, err == nil && finite(value)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func (r *reader) number(n *yaml.Node) float64 {
	text := r.text(n)
	value, ok := constant(text)
	if !ok {
		r.fail(n, "expected a number, not %q", text)
	}
	return value
}

// whole returns a whole number in a range, or 0 for a key that is left out.
func (r *reader) whole(n *yaml.Node, least, most int) int {
	if n == nil {
		return 0
	}
	value := r.number(n)
	rounded := math.Round(value) // 0.07*100 is not quite 7
	if math.Abs(value-rounded) > 1e-9 || rounded < float64(least) || rounded > float64(most) {
		r.fail(n, "expected a whole number from %d to %d, not %s", least, most, strconv.FormatFloat(value, 'f', -1, 64))
		return 0
	}
	return int(rounded)
}
