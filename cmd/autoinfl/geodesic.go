package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
)

type geodesicDocument struct {
	Schema    int         `json:"schema"`
	Omega     []string    `json:"omega"`
	Alpha     float64     `json:"alpha"`
	Direction []float64   `json:"direction"`
	Times     []float64   `json:"times"`
	Path      [][]float64 `json:"path"`
	End       []float64   `json:"end"`
	Length    float64     `json:"length"`
	Warnings  []warning   `json:"warnings"`
}

type geodesicFlags struct {
	manifoldFlags
	direction, to string
	until         float64
	steps         int
}

func geodesicCommand() *cobra.Command {
	f := new(geodesicFlags)
	command := &cobra.Command{
		Use:   "geodesic",
		Short: "Follow a geodesic of a density, in a direction or to a point",
		Example: `  autoinfl geodesic --logpdf '-log(s*sqrt(2*pi)) - ((y - m)/s)^2/2' --response y --omega m=0 --omega s=1 --to 3,0.5
  autoinfl geodesic --logpdf 'y*log(m) - m - lgamma(y + 1)' --response y --support count --omega m=1 --direction 1 --until 2`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return f.run(command) },
	}
	f.register(command)
	flags := command.Flags()
	flags.StringVar(&f.direction, "direction", "", "the starting velocity, as a `LIST` with an entry for each --omega")
	flags.Float64Var(&f.until, "until", 1, "the `TIME` at which to stop")
	flags.StringVar(&f.to, "to", "", "the point to reach at time 1, as a `LIST`")
	flags.IntVar(&f.steps, "steps", 10, "report the path after each of `N` equal steps")
	return command
}

func (f *geodesicFlags) run(command *cobra.Command) error {
	const mostSteps = 10_000
	flag, follow := "direction", (*geometry.Manifold).Geodesic
	if f.to != "" {
		flag, follow = "to", (*geometry.Manifold).Between
	}
	vector, err := flagtext.Numbers(flag, f.direction+f.to)
	switch {
	case (f.direction == "") == (f.to == ""):
		return errors.New("give either --direction or --to")
	case f.steps < 1 || f.steps > mostSteps || !dense.Finite(f.until):
		return fmt.Errorf("--steps must be from 1 to %d, and --until finite", mostSteps)
	}
	if err = cmp.Or(err, flagtext.Only(command, f.to == "", "with --direction", "until")); err != nil {
		return err
	}
	m, start, err := f.open(command)
	if err != nil {
		return err
	} else if len(vector) != len(f.names) {
		return fmt.Errorf("--%s has %d entries, but there are %d ω", flag, len(vector), len(f.names))
	}
	times := make([]float64, f.steps+1)
	for i := range times {
		times[i] = f.until * float64(i) / float64(f.steps)
	}
	path, err := follow(m, command.Context(), f.alpha, nil, vector, times...)
	if err != nil {
		return failed(err)
	}
	d := geodesicDocument{schema, f.names, f.alpha, path.Velocities[0], path.Times, path.Points, path.End(), path.Length, warningsOf(start)}
	for _, w := range d.Warnings {
		warn(command, w.Code, w.Message)
	}
	if f.format == "json" {
		return failed(writeJSON(command.OutOrStdout(), d))
	}
	out := newGrid(command)
	out.words(append([]string{"t"}, f.names...)...)
	for i, t := range d.Times {
		out.numbers(fmt.Sprintf("%.6g", t), d.Path[i]...)
	}
	fmt.Fprintf(out, "\nLength: %.8g\n", d.Length)
	return failed(out.Flush())
}
