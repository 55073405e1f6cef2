\name{backtest}
\alias{backtest}
\title{Score Past Nowcasts}
\description{
Repeats the nowcast on past dates, each with only what was known then, and
scores it against the later counts.
}
\usage{\usageBacktest{
}}
\arguments{
\item{data}{\argRegister}
\item{...}{\argReading}
\item{from, to}{The first and last as-of date. The default is the last year that can be scored.}
\item{step}{The number of weeks, or by day of days, between two dates.}
\item{method}{One or several methods of \code{\link{nowcast}}, or \code{"all"}.}
\item{out}{\argOut}
\item{german}{\argGerman}
\item{plot}{\argPlot}
\optionsBacktest
}
\value{
A \link{sterbefall_result} with
\item{table}{The past nowcasts, in the columns of \code{\link{nowcast}}.}
\item{scores}{Their errors by method and lag.}
\item{ranking}{Their errors by method.}
}
\examples{
x <- backtest(example_register(), from = "2023-01-03", to = "2023-06-27",
              step = 13)
x$ranking
}
