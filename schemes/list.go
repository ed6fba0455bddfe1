package schemes

// Arguments are what the built-in schemes may take.
type Arguments struct {
	Columns []string
	Target  string
	Degree  int
	K0      float64
}

// Builtin is a built-in scheme under its name in the command.
type Builtin struct {
	Name  string
	Takes []string // the Arguments that it reads, in lower case
	New   func(Arguments) Scheme
}

// Builtins lists the built-in schemes. The command, its help and its completion know them from here.
func Builtins() []Builtin {
	plain := func(scheme func() Scheme) Builtin {
		return Builtin{Name: scheme().Name, New: func(Arguments) Scheme { return scheme() }}
	}
	return []Builtin{
		plain(CaseWeight), plain(Variance), plain(Scale), plain(Response),
		{"predictor", []string{"target"}, func(a Arguments) Scheme { return PredictorOf(a.Target) }},
		plain(ClusterShift),
		{"covariate", []string{"columns", "target"}, func(a Arguments) Scheme { return CovariateOf(a.Target, a.Columns...) }},
		{"covariate-matrix", []string{"columns", "target"}, func(a Arguments) Scheme { return covariateMatrix(a.Target, a.Columns) }},
		{"log-linear", []string{"degree"}, func(a Arguments) Scheme { return LogLinear(a.Degree) }},
		{"uneven-variance", []string{"k0"}, func(a Arguments) Scheme { return UnevenVariance(a.K0) }},
		plain(EffectVariance),
		{"effect-normality", []string{"degree"}, func(a Arguments) Scheme { return EffectNormality(a.Degree) }},
		plain(Nonignorable),
	}
}
