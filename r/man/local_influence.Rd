\name{local_influence}
\alias{local_influence}
\title{Find What a Fitted Model's Conclusions Hang On}
\description{
Perturbs a model, and measures the influence of each row, cluster or assumption. The engine fits the model again
from the fit's own rows, weights, offsets and model matrix, and the result is returned only if the two fits agree.
}
\usage{
local_influence(fit, scheme = "case-weight", objective = "ld", ..., data = NULL)
}
\arguments{
\item{fit}{A fitted model of a class listed below. With \code{data}, it may be a formula in the engine's language, or
  one row's log-density as a string or a quoted expression.}
\item{scheme}{What to perturb: one or more names, such as \code{"case-weight"}, \code{"variance"}, \code{"response"},
  \code{"predictor"}, \code{"covariate"} or \code{"cluster-shift"}.}
\item{objective}{What influence is measured on: \code{"ld"} (the likelihood displacement), \code{"neg-rss"},
  \code{"loglik-ratio"}, a parameter's name, or an expression in the parameters, such as \code{~ wt / hp}.}
\item{...}{Any other option of \command{autoinfl analyze}, with \code{_} for \code{-}. See \sQuote{Options}.}
\item{data}{A data frame, for a formula or a density.}
}
\section{Fits}{
\tabular{ll}{
stats \tab \code{lm}, \code{aov}, \code{glm}, \code{nls} \cr
MASS \tab \code{glm.nb}, \code{polr} \cr
nnet \tab \code{multinom} \cr
survival \tab \code{survreg}, \code{coxph} \cr
lme4 \tab \code{lmer}, \code{glmer}, \code{glmer.nb} \cr
nlme \tab \code{lme}, \code{gls} \cr
pscl \tab \code{zeroinfl} \cr
glmmTMB \tab \code{glmmTMB}
}
A variant that the engine lacks, such as a quasi-likelihood, is an error that names it. Where the fits must differ, a
message says so: a REML fit is refitted by maximum likelihood, the engine's quadrature is finer than the Laplace
approximation, and R's gamma dispersion is a moment estimate.
}
\section{Options}{
\code{TRUE} gives a flag without a value, a vector repeats the flag, and a named vector or list gives
\samp{NAME=VALUE}. These are the most used:
\describe{
\item{\code{params}}{The parameters or terms of interest for \code{"ld"}, or \code{"coef"} or \code{"variance"}.}
\item{\code{columns}}{The variables that a covariate scheme perturbs, before any function is taken of them. A
  coefficient's name stands for its column of the model matrix.}
\item{\code{unit}, \code{id}}{What groups the rows, or labels them: a variable's name, a one-sided formula, or a value
  for each row of the fit. \code{unit = "row"} perturbs each row of a clustered model.}
\item{\code{confirm}}{Refits without each of this many leading units.}
\item{\code{overturn}}{A parameter, for which the fewest units are found whose removal changes its sign or its
  significance.}
\item{\code{calibrate}, \code{seed}}{Simulates this many data sets for p-values.}
\item{\code{html}, \code{plots}, \code{output}}{Where to write the report, the plots, or the result in \code{format}.}
}
Options that state a model, such as \code{family} or \code{weights}, go with a formula or a density, and not with a fit.
}
\section{Conditions}{
Each error, warning and message has a \code{code}, and two classes: \code{autoinfl_error}, \code{autoinfl_warning} or
\code{autoinfl_message}, and one made from the code, such as \code{autoinfl_infinite_estimate}. Beside the engine's
own codes, errors may be \code{unsupported}, \code{different-fit}, \code{changed-data}, \code{no-data},
\code{no-refit}, \code{no-engine}, \code{engine-version} and \code{engine-failed}. An interrupt stops the engine.
}
\value{
A list of class \code{autoinfl} with all the fields of the engine's JSON, among them:
\item{components}{A data frame with a line for each row, cluster or assumption. Its \code{id} is the model's row name
  or the cluster's label; \code{c} and \code{b} are the normal and the conformal curvature; \code{fi}, \code{si} and
  \code{ssi} are the first-order, second-order and standardised influence; and \code{hmax} is the most influential
  direction. A row of weight zero has an influence of zero.}
\item{theta, se}{Estimates and standard errors. Coefficients have R's names. Variance parameters have the engine's:
  \code{dispersion} is the variance, the squared scale, 1/shape, 1/size or 1/precision.}
\item{loglik}{The maximised log-likelihood.}
\item{stand_outs}{The components that stand out, and the rule for it.}
\item{warnings, notes}{The warnings and the messages that were given, with their codes.}
\item{schemes}{With several schemes, a result for each. \code{components} then has them all, under \code{scheme}.}
}
\references{
Zhu, H., Ibrahim, J. G., Lee, S. and Zhang, H. (2007). Perturbation selection and influence measures in local influence
analysis. \emph{The Annals of Statistics}, 35, 2565--2588.
}
\seealso{\code{\link{print.autoinfl}} for the methods, \code{\link{write_report}}, \code{\link{install_engine}}.}
\examples{
if (has_engine()) withAutoprint({
  fit <- lm(stack.loss ~ ., stackloss)
  local_influence(fit)
  local_influence(fit, "covariate", columns = "Air.Flow", objective = ~ Air.Flow / Water.Temp)

  local_influence(breaks ~ wool + tension, data = warpbreaks, family = poisson)

  # A density of your own, in which each row has its own w.
  local_influence(
    quote(log(w / m) - w * dist / m),
    data = cars, response = "dist", support = "positive",
    param = c(m = 40), positive = "m", omega = c(w = 1)
  )
})
}
