\name{nowcast}
\alias{nowcast}
\title{Estimate the Deaths of the Newest Weeks}
\description{
Estimates how many deaths each recent week will have once the late reports are in.
}
\usage{\usageNowcast{
}}
\arguments{
\item{data}{\argRegister}
\item{...}{\argReading}
\item{as_of}{\argAsOf}
\item{method}{\code{"auto"}; the tuned Berlin method \code{"berlin"}; one of its estimators
\code{"regression"}, \code{"moving-average"} and \code{"combination"}; or, for comparison,
\code{"chain-ladder"}, \code{"exponential-smoothing"}, \code{"berlin-corrected"} and \code{"neural-net"}. The default is
\code{"auto"}, or \code{"berlin"} where \code{parameters} or \code{window} is given.}
\item{by}{The name of a column. Each of its values gets estimates of its own.}
\item{out}{\argOut}
\item{hub}{\code{"quantile"} or \code{"sample"}, to write \code{out} as model output of the hubverse.}
\item{german}{\argGerman}
\item{plot}{\argPlot}
\optionsNowcast
}
\details{
\code{temperature} has the columns \code{date} and \code{temperature}, and each \code{indicator} has \code{date}
and \code{value}. Each is a data frame or a path, and several indicators go into a list. \code{parameters} is a
result of \code{\link{tune}}, or the file that it wrote.

With \code{per = "day"}, the column \code{date} takes the place of \code{week} and \code{iso_week}. With another
\code{week_start} than Monday, \code{period} takes the place of \code{iso_week}.

\code{set.seed()} has no effect on the draws; \code{seed} has.
}
\value{
A \link{sterbefall_result} with
\item{table}{A row per week: \code{as_of}, \code{week} (its Monday), \code{iso_week}, \code{lag},
\code{reported}, \code{estimate}, \code{lower}, \code{upper}, \code{method}, \code{note}, and the
quantiles \code{q0.025} to \code{q0.975}.}
\item{draws}{A matrix with a row per joint draw and a column per ISO week, oldest first.
\code{NULL} for a method without them, such as the Berlin method.}
\item{group_draws}{With \code{by}, a named list of such matrices.}
\item{total}{A function: \code{total(weeks = 4)} is the sum over the newest weeks, with its interval.}
}
\examples{
x <- nowcast(example_register(), as_of = as.Date("2025-02-18"))
x
x$total(weeks = 4)
# The probability that the newest week had more deaths than the one before:
newest <- ncol(x$draws)
mean(x$draws[, newest] > x$draws[, newest - 1])
}
