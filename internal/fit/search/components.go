package search

import (
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
)

// matchComponents starts the variances of a large crossed model by the method of moments, since no sample of
// its rows can. The start is left alone unless each grouping has one effect, and each variance a clear share.
func (f *Fitter) matchComponents(ctx context.Context) {
	const fewestRows, leastShare = 5000, 0.01
	groupings := f.Latents.Groupings
	if f.Unperturbed.Dependence != assemble.Crossed || !f.Start.Plain || !f.Start.Root || f.Frame.Rows() < fewestRows || len(f.Latents.Values) != len(groupings) {
		return
	}
	eta := f.Predictors[spec.Mean]
	residuals, err := f.Evaluate(ctx, f.Latents.AtZero(eta), f.start)
	if err != nil {
		return
	}
	kernel.Sub(residuals, f.working[0], residuals)
	variances, left := make([]float64, len(groupings)), f.spread
	for k, g := range groupings {
		z, err := f.Evaluate(ctx, new(diff.Differ).By(eta, predictor.Latent(k)), f.start)
		if err != nil {
			return
		}
		variances[k] = sharedVariance(residuals, z, f.Frame.Made(g.Level), g.Levels)
		left -= variances[k]
	}
	if least := min(left, slices.Min(variances)); !(least > leastShare*f.spread) {
		return
	}
	for k, b := range f.Params.Blocks {
		f.start[b.First] = math.Sqrt(variances[k])
	}
	f.start[f.Start.Dispersion] += math.Log(2*left/f.spread) / 2 // it had half, on the scale of any weights
}

// sharedVariance returns σ²·mean(z²) for an effect with covariate z and variance σ². Two rows of a group have
// E[rᵢrⱼ] = σ²zᵢzⱼ, and least squares over all such pairs gives σ² = Σzᵢrᵢzⱼrⱼ / Σzᵢ²zⱼ².
func sharedVariance(r, z, level []float64, levels int) float64 {
	products, squares := make([]float64, levels), make([]float64, levels)
	var above, below float64
	for i, code := range level {
		g, product, square := int(code), z[i]*r[i], z[i]*z[i]
		above += product * products[g]
		below += square * squares[g]
		products[g] += product
		squares[g] += square
	}
	return above / below * kernel.Sum(squares) / float64(len(z))
}
