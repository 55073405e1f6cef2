\name{sterbefall_result}
\alias{sterbefall_result}
\alias{print.sterbefall_result}
\alias{summary.sterbefall_result}
\alias{print.sterbefall_summary}
\alias{plot.sterbefall_result}
\alias{as.data.frame.sterbefall_result}
\title{Print, Draw and Use a Result}
\description{
A result is a list. \code{table} is a data frame of unrounded numbers, and
\code{notes} holds the texts that were given as warnings. Each command's page
names its further elements.
}
\usage{
\method{print}{sterbefall_result}(x, ...)
\method{summary}{sterbefall_result}(object, ...)
\method{plot}{sterbefall_result}(x, ...)
\method{as.data.frame}{sterbefall_result}(x, ...)
}
\arguments{
\item{x, object}{A result.}
\item{...}{Passed on by \code{as.data.frame}. \code{plot} takes no graphical parameters.}
}
\details{
\code{plot} draws the command's figure as an image on the current device. For
a vector graphic, give the command \code{plot = "figure.pdf"}.

A result that was saved and read back keeps its numbers and prints without
Python. \code{plot}, and elements that are functions, work only in the session
that computed it.
}
\value{
\code{summary} gives the rounded table and the notes as text, and
\code{as.data.frame} gives \code{table}. \code{print} and \code{plot} return
\code{x} invisibly.
}
\examples{
x <- trend(Nile)
plot(x)
head(as.data.frame(x))
}
