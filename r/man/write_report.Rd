\name{write_report}
\alias{write_report}
\title{Write the HTML Report}
\description{
Writes one self-contained page with the findings and the plots. The engine runs again, on the data that the result
holds; for a long analysis, give \code{html} to \code{\link{local_influence}} instead.
}
\usage{
write_report(x, file)
}
\arguments{
\item{x}{A result of \code{\link{local_influence}}.}
\item{file}{The path of the page.}
}
\value{\code{file}, invisibly.}
\examples{
if (has_engine()) {
  write_report(local_influence(lm(dist ~ speed, cars)), tempfile(fileext = ".html"))
}
}
