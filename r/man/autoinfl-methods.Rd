\name{autoinfl-methods}
\alias{print.autoinfl}
\alias{summary.autoinfl}
\alias{plot.autoinfl}
\alias{as.data.frame.autoinfl}
\title{Look at an Influence Analysis}
\description{
\code{print} lists the leading components, and \code{summary} adds the estimates, the refits and the warnings.
\code{plot} draws a measure for each component. \code{as.data.frame} gives the components.
}
\usage{
\method{print}{autoinfl}(x, n = 5, digits = 3, ...)
\method{summary}{autoinfl}(object, n = 10, ...)
\method{plot}{autoinfl}(x, which = NULL, labels = 3, ...)
\method{as.data.frame}{autoinfl}(x, ...)
}
\arguments{
\item{x, object}{A result of \code{\link{local_influence}}.}
\item{n}{How many components to list.}
\item{digits}{The significant digits to print.}
\item{which}{Columns of \code{x$components}, each of which gets a plot; by default the one that ranks them.
  \code{"overturn"} draws the estimate and its interval against the number of units removed; a result made with
  that option gets this plot by default too.}
\item{labels}{How many of the largest components to label.}
\item{...}{For \code{plot}, graphical parameters.}
}
\section{broom}{
\code{tidy(x)} gives the components, and \code{tidy(x, "parameters")} the estimates with their standard errors.

\code{augment(x, data)} adds the measures to the model's frame, or to \code{data} by its row names, as columns such as
\code{.si}. A row gets the measures of its cluster if clusters are perturbed, and \code{NA} if the fit left it out.
}
\value{\code{print} and \code{plot} return \code{x} invisibly, and \code{summary} an object to print.}
\examples{
if (has_engine()) withAutoprint({
  result <- local_influence(lm(mpg ~ wt + hp, mtcars), confirm = 2)
  summary(result)
  plot(result, c("si", "hmax"))
  plot(local_influence(lm(mpg ~ wt + hp, mtcars), overturn = "hp"), "overturn")
  head(as.data.frame(result))
  if (requireNamespace("generics")) head(generics::augment(result))
})
}
