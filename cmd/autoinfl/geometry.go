package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
	"github.com/autoinfl/autoinfl/internal/request"
)

// manifoldFlags describe a density without data.
type manifoldFlags struct {
	request.DensityFlags
	alpha  float64
	format string
	names  []string // of the ω
}

func (f *manifoldFlags) register(command *cobra.Command) {
	command.Flags().SortFlags, f.format = false, "table"
	f.Register(command, "a coordinate and its value, as `NAME=VALUE`", "a constant, as `NAME=VALUE`")
	command.Flags().Float64Var(&f.alpha, "alpha", 0, "the `ALPHA` of the connection: 0 Levi-Civita, 1 exponential, -1 mixture")
	flagtext.Choice(command, &f.format, "format", "the form of the result", "table", "json")
}

// open returns the manifold and its geometry at the given point.
func (f *manifoldFlags) open(command *cobra.Command) (*geometry.Manifold, *geometry.Point, error) {
	d, err := f.Density(f.Declared())
	switch {
	case err != nil:
		return nil, nil, err
	case len(d.Omegas) == 0:
		return nil, nil, errors.New("give at least one --omega")
	case !dense.Finite(f.alpha):
		return nil, nil, errors.New("--alpha must be finite")
	}
	for _, omega := range d.Omegas {
		f.names = append(f.names, omega.Name)
	}
	m, err := geometry.New(d, f.Integration())
	if err != nil {
		return nil, nil, failed(err)
	}
	point, err := m.At(command.Context(), nil)
	return m, point, failed(err)
}

type warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

func warningsOf(point *geometry.Point) []warning {
	list := []warning{}
	for _, w := range point.Warnings {
		list = append(list, warning(w))
	}
	return list
}

type checks struct {
	Mass        float64 `json:"mass"`
	MeanScore   float64 `json:"mean_score"`
	Information float64 `json:"information"`
}

type geometryDocument struct {
	Schema          int           `json:"schema"`
	Omega           []string      `json:"omega"`
	At              []float64     `json:"at"`
	Alpha           float64       `json:"alpha"`
	G               [][]float64   `json:"g"`
	R               [][]float64   `json:"r"`
	T               [][][]float64 `json:"t"`
	Gamma           [][][]float64 `json:"gamma"`
	ScalarCurvature *float64      `json:"scalar_curvature"`
	Redundant       []string      `json:"redundant"`
	Method          string        `json:"method"`
	Error           float64       `json:"error"`
	MetricError     float64       `json:"metric_error"`
	Checks          checks        `json:"checks"`
	Warnings        []warning     `json:"warnings"`
}

func geometryCommand() *cobra.Command {
	f := new(manifoldFlags)
	command := &cobra.Command{
		Use:     "geometry",
		Short:   "Give the metric, skewness tensor, connection and curvature of a density",
		Example: `  autoinfl geometry --logpdf '-log(s*sqrt(2*pi)) - ((y - m)/s)^2/2' --response y --omega m=0 --omega s=1`,
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			m, point, err := f.open(command)
			if err != nil {
				return err
			}
			d, err := f.describe(m, point)
			if err != nil {
				return failed(err)
			}
			if curvature, err := m.ScalarCurvature(command.Context(), nil); err == nil {
				d.ScalarCurvature = &curvature
			} else if command.Context().Err() != nil {
				return err
			} else {
				d.Warnings = append(d.Warnings, warning{"no-curvature", "there is no scalar curvature: " + err.Error()})
			}
			for _, w := range d.Warnings {
				warn(command, w.Code, w.Message)
			}
			if f.format == "json" {
				return failed(writeJSON(command.OutOrStdout(), d))
			}
			return failed(d.write(command))
		},
	}
	f.register(command)
	return command
}

func (f *manifoldFlags) describe(m *geometry.Manifold, point *geometry.Point) (*geometryDocument, error) {
	g, gErr := point.G()
	r, rErr := point.R()
	t, tErr := point.T()
	gamma, gammaErr := point.Gamma(f.alpha)
	if err := cmp.Or(gErr, rErr, tErr, gammaErr); err != nil {
		return nil, err
	}
	p := len(f.names)
	square := func(m *mat.SymDense) [][]float64 {
		return slices.Collect(slices.Chunk(mat.DenseCopyOf(m).RawMatrix().Data, p))
	}
	cube := func(t *tensor.Dense) [][][]float64 {
		return slices.Collect(slices.Chunk(slices.Collect(slices.Chunk(t.Float64s(), p)), p))
	}
	return &geometryDocument{Schema: schema, Omega: f.names, At: m.Null(), Alpha: f.alpha, G: square(g), R: square(r), T: cube(t), Gamma: cube(gamma),
		Redundant: append([]string{}, point.Redundant...), Method: string(point.Method), Error: max(point.MetricError, point.ThirdError),
		MetricError: point.MetricError, Checks: checks(point.Checks), Warnings: warningsOf(point)}, nil
}

// grid prints rows of cells in right-aligned columns.
type grid struct {
	*tabwriter.Writer
}

func newGrid(command *cobra.Command) grid {
	return grid{tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', tabwriter.AlignRight)}
}

func (g grid) words(cells ...string) {
	for _, cell := range cells {
		fmt.Fprint(g, safetext.Terminal(cell), "\t")
	}
	fmt.Fprintln(g)
}

func (g grid) numbers(label string, values ...float64) {
	cells := []string{label}
	for _, value := range values {
		cells = append(cells, fmt.Sprintf("%.8g", value+0))
	}
	g.words(cells...)
}

func (d *geometryDocument) write(command *cobra.Command) error {
	out := newGrid(command)
	fmt.Fprintln(out, "Metric g")
	out.words(append([]string{""}, d.Omega...)...)
	for i, row := range d.G {
		out.numbers(d.Omega[i], row...)
	}
	titles := []string{"Skewness tensor T", fmt.Sprintf("Connection Γ with α = %g", d.Alpha)}
	for k, cube := range [][][][]float64{d.T, d.Gamma} {
		fmt.Fprintf(out, "\n%s (first two indices by row, third by column)\n", titles[k])
		out.words(append([]string{""}, d.Omega...)...)
		for i := range cube {
			for j := i; j < len(cube); j++ {
				out.numbers(d.Omega[i]+","+d.Omega[j], cube[i][j]...)
			}
		}
	}
	fmt.Fprintln(out)
	if d.ScalarCurvature != nil {
		fmt.Fprintf(out, "Scalar curvature: %.7g\n", *d.ScalarCurvature)
	}
	if len(d.Redundant) > 0 {
		fmt.Fprintf(out, "The metric is singular; redundant: %s\n", safetext.Terminal(strings.Join(d.Redundant, ", ")))
	}
	fmt.Fprintf(out, "Expectations by %s, with relative error %.1g\n", d.Method, d.Error)
	return out.Flush()
}
