package autoinfl

import (
	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/table"
)

// Result is one scheme's analysis of one fit, in the paper's four steps: the fit, the geometry, the
// verdict and the measures. Every number in it is finite.
type Result struct {
	Fit       Summary
	Scheme    string
	Objective string
	Geometry  Geometry

	// FirstOrder reports whether ∇f ≠ 0. If so, components rank by FI, and otherwise by |SI|.
	FirstOrder bool
	// FIMax is ∇fᵀG⁻¹∇f, the largest FI in any direction.
	FIMax float64
	// Eigenvalues are the leading eigenvalues of the covariant Hessian relative to G, by falling size.
	Eigenvalues []float64
	// RepeatedEigenvalue reports that the leading eigenvalue repeats, so that Components.HMax is one
	// of many equally influential directions.
	RepeatedEigenvalue bool

	Components Components
	StandOuts  StandOuts
	Warnings   []Warning

	Confirmation *Confirmation // set by the option [Confirm]
	Calibration  *Calibration  // set by the option [Calibrate]
	Overturnings []Overturning // set by the option [Overturn]
	// Headline is the refit without the units that act together along the worst direction. The option [Headline] sets
	// it, unless the ω are all shared or none has any influence.
	Headline *Deletion

	analysis *analysis
}

// Summary describes a fit.
type Summary struct {
	Model      string // the formula or the log-density
	Family     string // such as "gamma, log link"
	Rows       int    // rows used
	Clusters   int    // 0 for independent rows
	LogLik     float64
	Parameters []Parameter
	// Success gives, for each response that is a factor with two levels, the level that counts as 1.
	// It is nil if there is none.
	Success map[string]string

	Unseen   int      // rows whose response is censored, or missing and integrated out
	Censored bool     // Unseen counts censored rows, not missing ones
	Penalty  float64  // at the estimate; the criterion is LogLik less this
	Smooths  []Smooth // nil if there are none
	Integral Integral // zero if nothing is integrated numerically
}

// Smooth describes a penalised spline.
type Smooth struct {
	Term string  // such as "s(times)"
	SP   float64 // the smoothing parameter, on mgcv's scale; it is held fixed
	EDF  float64 // the effective degrees of freedom
}

// Integral says how latent variables or unseen responses were integrated out of the likelihood.
type Integral struct {
	Method string
	Nodes  int     // the most for one unit
	Error  float64 // estimated, of the log-likelihood; 0 under Laplace's approximation, whose error is not known
}

// Theta returns the estimates by name, as the option [Estimates] takes them.
func (s Summary) Theta() map[string]float64 {
	theta := make(map[string]float64, len(s.Parameters))
	for _, p := range s.Parameters {
		theta[p.Name] = p.Estimate
	}
	return theta
}

// Parameter is one estimate.
type Parameter struct {
	Name     string
	Estimate float64
	SE       float64 // from the observed information; 0 if Held
	Variance bool    // a dispersion, standard deviation or correlation, not a coefficient
	Held     bool    // on the boundary of its range; it is not refitted
	Term     string  // the term of the formula that a coefficient comes from, such as "type" for typeB
}

// Verdict says whether a perturbation treats its components alike.
type Verdict string

// The verdicts.
const (
	Appropriate Verdict = "appropriate" // G = cI
	Rescaled    Verdict = "rescaled"    // G is positive definite; the measures use ω̃ = ω⁰ + G^½(ω − ω⁰)
	Singular    Verdict = "singular"    // components are redundant; there is no FI or SI
	None        Verdict = "none"        // under [NoGeometry]; there is no g, T, Γ⁰, FI or SI
)

// Geometry summarises the metric G at ω⁰ and how it was computed.
type Geometry struct {
	Verdict Verdict
	Rank    int
	// Diagonal reports whether the components are orthogonal.
	Diagonal bool
	// Redundant names what adds nothing to the rest when G is singular: the scheme's ω names where a
	// whole set is redundant, and otherwise single components.
	Redundant []string
	// RandomDesign reports whether expectations draw the row as well as the response.
	RandomDesign bool
	// Method is how expectations were taken.
	Method geometry.Method
	// Error is the largest estimated relative error of an expectation; a standard error for the Monte
	// Carlo methods.
	Error  float64
	Checks geometry.Checks
}

// Labels names components without storing a string for each.
type Labels interface {
	At(i int) string
}

// Components holds one entry for each component of ω: those local to each unit, unit by unit, and
// then the shared ones. A slice is nil where its measure does not exist. Treat slices as read-only.
type Components struct {
	// Unit is what one component perturbs: "row", "cluster", "group" (by the option [Unit]) or, for shared ω, "component".
	Unit string
	// ID is the row's label or number, the cluster's label, or a shared ω's name.
	ID Labels
	// Omega names each component's ω. It is nil if the scheme has only one.
	Omega Labels
	// Cluster is the cluster of each row. It is nil unless ω is local to the rows of clusters.
	Cluster Labels

	G, T, Gamma0 []float64 // gᵢᵢ, Tᵢᵢᵢ and Γ⁰ᵢᵢᵢ, in the scheme's own coordinates
	Grad, C, B   []float64 // ∇f, and Cook's and Poon and Poon's curvatures, in the same coordinates
	FI, SI, SSI  []float64 // along the axes of ω̃; nil if G is singular
	HMax         []float64 // the leading unit eigenvector in ω̃, its largest entry positive

	// P and PAdjusted are simulated p-values for the ranking measure, alone and allowing for having
	// looked at every component. Envelope is the value of that measure above which PAdjusted ≤ 0.05.
	P, PAdjusted, Envelope []float64
}

// Len returns the number of components.
func (c *Components) Len() int { return max(len(c.G), len(c.C)) }

// StandOuts lists the components that stand out from the rest.
type StandOuts struct {
	Measure   string  // the ranking measure: "FI", "|SI|", or "|C|" if G is singular
	Rule      string  // in words, such as "more than 2 standard deviations above the mean"
	Threshold float64 // on the measure; on the adjusted p-value after [Calibrate]
	Indices   []int   // most influential first
}

// Warning is something to know before relying on a result.
type Warning = table.Warning

// Confirmation holds what refitting showed.
type Confirmation struct {
	// Deletions are the refits without each of the most influential units, in order of influence.
	Deletions []Deletion
	// Joint is the refit without all of them. It is nil if there is only one.
	Joint *Deletion
	// Walk follows the 0-geodesic both ways along the worst direction, by rising Distance. It is
	// empty if G is singular.
	Walk []Step
	// Reach is the distance up to which, both ways, the prediction is within 10% of the real change.
	Reach float64
}

// Deletion is a refit without some units.
type Deletion struct {
	IDs []string
	// Failure says why the refit failed. If it is not empty, the fields below are zero.
	Failure string
	// LD is 2(L(θ̂) − L(θ̂ without the units)).
	LD float64
	// Estimates and Shifts follow Summary.Parameters. A shift is the change in standard errors.
	Estimates, Shifts []float64
	// Flips has a sentence for each coefficient whose sign or 5% significance changes.
	Flips []string
}

// Step is one refit along the geodesic.
type Step struct {
	Distance  float64 // signed length from ω⁰
	Predicted float64 // f(ω) − f(ω⁰) by equation (12)
	Actual    float64 // the same by refitting; 0 if Failure is not empty
	Failure   string
}

// Calibration describes the simulation behind Components.P.
type Calibration struct {
	Replicates int // asked for
	Failed     int // left out, as their fit or geometry failed
	Seed       uint64
	// PLeading is one p-value for all components together: that of the leading eigenvalue or, where ∇f ≠ 0, of FIMax.
	PLeading  float64
	Censoring string // how simulated responses were censored or left out; "" if they were not
}

// Observations are the data behind a result, for plots. Each slice has an entry for each row used.
type Observations struct {
	ResponseName     string
	Response, Fitted []float64 // Fitted is nil for a model that does not state its mean
	// Cluster numbers each row's cluster from 0, and ClusterIDs labels the clusters. Both are nil for
	// independent rows.
	Cluster    []int
	ClusterIDs []string
	// Time orders the rows of a cluster: the time column, else the first random slope, else 1, 2, 3…
	TimeName string
	Time     []float64
	// Unit gives, for each local component of ω, its row, cluster or group, as Components.Unit says.
	// Shared components come after these and have no entry.
	Unit []int
	// UnitOfRow gives each row's unit in the same numbering.
	UnitOfRow []int
	// Unseen marks the rows whose response is censored, or missing and integrated out. It is nil if the
	// model has no such rule. Response then holds the censoring time, or a stand-in.
	Unseen   []bool
	Censored bool // Unseen marks censored rows, not missing ones
	// Curves has the fit of each of Summary.Smooths.
	Curves []Curve
}

// Curve is a smooth term in each row, on the scale of its predictor.
type Curve struct {
	ArgumentName        string
	Argument, Value, SE []float64
}
