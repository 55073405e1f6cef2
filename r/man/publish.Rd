\name{publish}
\alias{publish}
\title{Publish a Project's Edition}
\description{
Adds this week's edition to the archive in the project's folder \file{site}. No edition is ever changed. Where
the data look wrong, nothing is published, and the error has the class \code{sterbefall_held_back}.
}
\usage{\usagePublish{
}}
\arguments{
\item{folder}{The folder that \code{\link{init}} made.}
\item{...}{Must be empty.}
\item{as_of}{\argAsOf}
\item{force}{Whether to publish what would be held back, with the reason printed in the edition.}
\item{correction}{Why the edition of this data date is corrected.}
\item{take}{A \file{weekly.json} of \code{\link{report}}, or its folder, to take into the archive instead.}
}
\value{
A \link{sterbefall_result} as that of \code{\link{report}}.
}
\examples{
if (file.exists("sterbefall.toml")) {
  tryCatch(publish(), sterbefall_held_back = conditionMessage)
}
}
