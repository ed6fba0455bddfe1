\name{install_engine}
\alias{install_engine}
\alias{find_engine}
\alias{has_engine}
\title{Build or Find the Engine}
\description{
The analyses are made by the command \command{autoinfl}. \code{find_engine} looks at the environment variable
\env{AUTOINFL_BIN}, then in the package's own \file{bin} directory and where \code{install_engine} puts it, and then on
the \env{PATH}. It checks the version of the first that it finds.

\code{install_engine} builds it with Go 1.26 or later, which fetches the Go modules that it needs. Nothing else in
this package downloads anything.
}
\usage{
install_engine(source, ref = NULL, directory = tools::R_user_dir("autoinfl"))
find_engine()
has_engine()
}
\arguments{
\item{source}{The directory of a clone of the repository, or its git URL.}
\item{ref}{A branch or a tag to build.}
\item{directory}{Where to put the binary. If it is not the default, set \env{AUTOINFL_BIN} to the result.}
}
\value{The path of the binary; for \code{has_engine}, whether there is one that this package can use.}
\examples{
if (has_engine()) find_engine()
\dontrun{
install_engine("~/src/autoinfl")
}
}
