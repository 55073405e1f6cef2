\name{expected}
\alias{expected}
\title{Expected and Excess Deaths}
\description{
Compares each ISO week's deaths with what earlier years lead one to expect, by
region and age group.
}
\usage{\usageExpected{
}}
\arguments{
\item{data}{Daily or weekly deaths, or a register: a data frame or a path.}
\item{...}{\argReading}
\item{year}{The year or years to analyse.}
\item{population}{The population at 1 January or 31 December: a data frame or a path.}
\item{region}{The region or regions to keep.}
\item{age_groups}{Such as \code{c("0-64", "65+")}, or \code{"all"}.}
\item{age_at}{Whether \code{data} gives the age at \code{"death"} or at the \code{"start-of-year"}.}
\item{method}{\code{"vienna"}, \code{"median"}, \code{"regression"}, or \code{"robust"}, which sets past waves aside
and brings its own bounds.}
\item{reference_years}{Years to use in place of those just before \code{year}.}
\item{bounds}{\code{"poisson"} or \code{"overdispersed"}.}
\item{level}{The probability that an ordinary week lies within the bounds.}
\item{degree}{The degree of the LOESS that smooths the season, 1 or 2.}
\item{complete_until}{Weeks that end after this date are incomplete.}
\item{sum_from, sum_to}{The span of \code{sums}, as dates or as weeks such as \code{"2020-W45"}.}
\item{sum_out}{A file for \code{sums}.}
\item{out}{\argOut}
\item{german}{\argGerman}
\item{plot}{\argPlot}
}
\value{
A \link{sterbefall_result} with
\item{table}{\code{week}, \code{iso_week}, \code{region}, \code{age_group}, \code{expected},
\code{lower}, \code{upper}, \code{observed}, \code{excess}, \code{status}, \code{excess_percent} and
\code{z_score}.}
\item{sums}{The excess over the span, with its interval.}
}
\examples{
x <- expected(example_register(), year = 2024)
x$sums
plot(x)
}
