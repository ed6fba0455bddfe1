package model

// Builtin is a built-in family under its name in the command. New builds its graphs, which takes a moment.
type Builtin struct {
	Name string
	New  func() Family
}

// Families lists the built-in families that take no argument. The command, its help and its completion
// know them from here.
func Families() []Builtin {
	return []Builtin{
		{"gaussian", Gaussian},
		{"student-t", StudentTEstimated},
		{"logistic", Logistic},
		{"binomial", Binomial},
		{"beta-binomial", BetaBinomial},
		{"poisson", Poisson},
		{"negative-binomial", NegativeBinomial},
		{"gamma", Gamma},
		{"inverse-gaussian", InverseGaussian},
		{"beta", Beta},
		{"weibull", Weibull},
		{"lognormal", LogNormal},
		{"loglogistic", LogLogistic},
		{"exponential", Exponential},
		{"cox", Cox},
		{"ordinal", Ordinal},
		{"multinomial", Multinomial},
	}
}

// Links returns the built-in links. Their names are the command's.
func Links() []Link {
	return []Link{Identity(), Log(), Logit(), Probit(), CLogLog(), LogLog(), Cauchit(), Inverse(), InverseSquared(), Sqrt()}
}
