\name{epidemic}
\alias{epidemic}
\title{Look Ahead in an Epidemic}
\description{
Projects the reproduction number, infections, cases, beds and deaths for each
region and scenario. Scenarios are assumptions, not predictions.
}
\usage{\usageEpidemic{
}}
\arguments{
\item{data}{Daily cases by region: a data frame or a path.}
\item{...}{\argReading}
\item{regions}{Each region's population, state, centroid and density: a data frame or a path.}
\item{as_of}{The as-of date. Only the days before it are used.}
\item{weeks}{The number of weeks to look ahead.}
\item{config}{A TOML file of assumptions and scenarios.}
\item{ages, hospital, icu, deaths}{Series of cases by age, admissions, patients in intensive care and
deaths, each a data frame or a path. They replace assumed probabilities with estimated ones.}
\item{bounds}{\code{"calibrated"} on past errors, or as in the \code{"paper"}.}
\item{method}{\code{"adjusted"}, or \code{"paper"} for the paper's unadjusted chain.}
\item{example}{Whether to use a small simulated epidemic in place of \code{data} and \code{regions}.}
\item{report}{A folder for the German document.}
\item{engine, templates, settings}{For that document, as in \code{\link{report}}.}
\item{out}{\argOut}
\item{german}{\argGerman}
\item{plot}{\argPlot}
}
\value{
A \link{sterbefall_result} with
\item{table}{\code{date}, \code{region}, \code{scenario}, \code{quantity}, \code{estimate},
\code{lower}, \code{upper} and \code{basis}.}
\item{parameters}{The values that were used, and whether each was estimated or assumed.}
\item{history}{The country's past.}
}
\examples{
x <- epidemic(example = TRUE, weeks = 1, bounds = "paper")
subset(x$table, region == "total" & scenario == "base" & quantity == "cases")
}
