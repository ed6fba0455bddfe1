package model

// Families returns the built-in families that take no argument. Their names are the command's.
func Families() []Family {
	return []Family{
		Gaussian(),
		StudentTEstimated(),
		Logistic(),
		Binomial(),
		BetaBinomial(),
		Poisson(),
		NegativeBinomial(),
		Gamma(),
		InverseGaussian(),
		Beta(),
		Weibull(),
		LogNormal(),
		LogLogistic(),
		Exponential(),
		Cox(),
		Ordinal(),
		Multinomial(),
	}
}

// Links returns the built-in links. Their names are the command's.
func Links() []Link {
	return []Link{Identity(), Log(), Logit(), Probit(), CLogLog(), LogLog(), Cauchit(), Inverse(), InverseSquared(), Sqrt()}
}
