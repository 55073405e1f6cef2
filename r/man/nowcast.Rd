\name{nowcast}
\alias{nowcast}
\title{Estimate the Deaths of the Newest Weeks}
\description{
Estimates how many deaths each recent week will have once the late reports are in.
}
\usage{
nowcast(data, ..., as_of = NULL, method = NULL, window = NULL, offset = NULL,
        parameters = NULL, max_delay = 52, level = 0.95, by = NULL,
        holidays = NULL, seed = 1, out = NULL, german = FALSE, plot = NULL)
}
\arguments{
\item{data}{\argRegister}
\item{...}{\argReading}
\item{as_of}{\argAsOf}
\item{method}{\code{"auto"}; the tuned Berlin method \code{"berlin"}; one of its estimators
\code{"regression"}, \code{"moving-average"} and \code{"combination"}; or, for comparison,
\code{"chain-ladder"} and \code{"exponential-smoothing"}. The default is
\code{"auto"}, or \code{"berlin"} where \code{parameters} or \code{window} is given.}
\item{window, offset}{For the Berlin method: the window's length and its offset in weeks, in place of tuned ones.}
\item{parameters}{For the Berlin method: a result of \code{\link{tune}}, or the file that it wrote.}
\item{max_delay}{\argMaxDelay}
\item{level}{\argLevel}
\item{by}{The name of a column. Each of its values gets estimates of its own.}
\item{holidays}{\argHolidays}
\item{seed}{\argSeed}
\item{out}{\argOut}
\item{german}{\argGerman}
\item{plot}{\argPlot}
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
