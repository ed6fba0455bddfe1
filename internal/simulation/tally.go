package simulation

import (
	"math"
	"math/big"
	"regexp"
)

// Tally sums the outcomes of a setting's replicates under one scheme.
type Tally struct {
	Failures map[string]Failure  `json:"failures"` // by kind
	Warnings map[string]int      `json:"warnings"` // replicates, by code
	Lines    [][quantities]Ratio `json:"lines"`
}

// Failure counts the replicates that failed for one kind of cause.
type Failure struct {
	Count int    `json:"count"`
	First int    `json:"first"` // the lowest index
	Cause string `json:"cause"` // that replicate's
}

// Ratio holds the sums over replicates of a numerator a, a denominator b, and their products.
type Ratio struct {
	A, B, AA, AB, BB big.Int
}

// Tallies has a tally for each scheme of a setting.
type Tallies []Tally

// NewTallies returns the tallies of no replicates.
func (s *Setting) NewTallies() Tallies {
	tallies := make(Tallies, len(s.analysis.request.Schemes))
	for k := range tallies {
		tallies[k] = Tally{map[string]Failure{}, map[string]int{}, make([][quantities]Ratio, len(s.Lines()))}
	}
	return tallies
}

// numbers are what tells causes of one kind apart.
var numbers = regexp.MustCompile(`-?\d[\d.,]*(e[-+]?\d+)?`)

// Add counts a replicate.
func (t Tallies) Add(index int, outcomes []Outcome) {
	for k, o := range outcomes {
		if o.Failure != "" {
			t[k].addFailure(numbers.ReplaceAllString(o.Failure, "#"), Failure{1, index, o.Failure})
		}
		for _, code := range o.Warnings {
			t[k].Warnings[code]++
		}
		for line, counts := range o.Lines {
			for q, fraction := range counts {
				t[k].Lines[line][q].add(fraction[0], fraction[1])
			}
		}
	}
}

// Merge counts the replicates of other tallies of the same setting.
func (t Tallies) Merge(other Tallies) {
	for k, o := range other {
		for kind, failure := range o.Failures {
			t[k].addFailure(kind, failure)
		}
		for code, count := range o.Warnings {
			t[k].Warnings[code] += count
		}
		for line := range o.Lines {
			for q := range quantities {
				t[k].Lines[line][q].merge(&o.Lines[line][q])
			}
		}
	}
}

func (t *Tally) addFailure(kind string, f Failure) {
	old, seen := t.Failures[kind]
	if seen && old.First < f.First {
		f.First, f.Cause = old.First, old.Cause
	}
	f.Count += old.Count
	t.Failures[kind] = f
}

func product(factors ...*big.Int) *big.Int {
	p := big.NewInt(1)
	for _, factor := range factors {
		p.Mul(p, factor)
	}
	return p
}

func (r *Ratio) add(numerator, denominator int64) {
	a, b := big.NewInt(numerator), big.NewInt(denominator)
	r.merge(&Ratio{*a, *b, *product(a, a), *product(a, b), *product(b, b)})
}

func (r *Ratio) merge(other *Ratio) {
	r.A.Add(&r.A, &other.A)
	r.B.Add(&r.B, &other.B)
	r.AA.Add(&r.AA, &other.AA)
	r.AB.Add(&r.AB, &other.AB)
	r.BB.Add(&r.BB, &other.BB)
}

// Estimate returns R = Σa/Σb and its standard error √Σ(a − Rb)² / Σb, which takes the replicates as
// independent but not the units within one. For a share of n replicates that is √(R(1 − R)/n). It
// reports false if nothing was counted.
func (r *Ratio) Estimate() (value, se float64, ok bool) {
	if r.B.Sign() == 0 {
		return 0, 0, false
	}
	squares := product(&r.AA, &r.B, &r.B) // (Σb)² Σ(a − Rb)²
	squares.Sub(squares, product(big.NewInt(2), &r.AB, &r.A, &r.B))
	squares.Add(squares, product(&r.BB, &r.A, &r.A))
	value, _ = new(big.Rat).SetFrac(&r.A, &r.B).Float64()
	variance, _ := new(big.Rat).SetFrac(squares, product(&r.B, &r.B, &r.B, &r.B)).Float64()
	return value, math.Sqrt(variance), true
}
