\name{publish}
\alias{publish}
\title{Publish a Project's Edition}
\description{
Adds this week's edition to the archive in the project's folder \file{site}. No edition is ever changed. Where
the data look wrong or a draft is out of date, nothing is published, and the error has the class
\code{sterbefall_held_back}. The usual way is \code{draft = TRUE}, and then \code{approve = TRUE}.
}
\usage{\usagePublish{
}}
\arguments{
\item{folder}{The folder that \code{\link{init}} made.}
\item{...}{Must be empty.}
\item{as_of}{\argAsOf}
\item{draft}{Whether to write the edition and \file{review.html} to the folder \file{draft}, and publish nothing.}
\item{approve}{Whether to publish the draft as it is. It takes no other option.}
\item{note}{The editor's own paragraph on the first page.}
\item{withhold}{The number of newest weeks that get no estimate or verdict.}
\item{force}{Whether to publish what would be held back, with the reason printed in the edition.}
\item{correction}{Why the edition of this as-of date is corrected.}
\item{take}{A \file{weekly.json} of \code{\link{report}}, or its folder, to take into the archive instead.}
}
\value{
A \link{sterbefall_result} as that of \code{\link{report}}.
}
\examples{
if (file.exists("sterbefall.toml")) {
  tryCatch(publish(draft = TRUE), sterbefall_held_back = conditionMessage)
}
}
