\name{tune}
\alias{tune}
\title{Tune the Berlin Method}
\description{
Chooses for each lag the estimator, window and offset that had the lowest mean
squared error in the past.
}
\usage{\usageTune{
}}
\arguments{
\item{data}{\argRegister}
\item{...}{\argReading}
\item{as_of}{\argAsOf}
\item{out}{A \file{.json} file to save the parameters in.}
\optionsTune
}
\value{
A \link{sterbefall_result} with a row per lag, which \code{\link{nowcast}} takes as \code{parameters}.
}
\examples{
deaths <- subset(example_register(), district \%in\% c("01", "02", "03"))
tuned <- tune(deaths, as_of = "2020-09-01")
tuned
nowcast(deaths, as_of = "2020-09-08", parameters = tuned)
}
