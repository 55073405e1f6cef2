\name{check}
\alias{check}
\title{How a Register Was Read}
\description{
Says how the register was read, how fast each district reports, and what looks
wrong. Its figure is the reporting triangle.
}
\usage{
check(data, ..., plot = NULL)
}
\arguments{
\item{data}{\argRegister}
\item{...}{\argReading}
\item{plot}{\argPlot}
}
\value{
A \link{sterbefall_result} whose table has a row per district.
}
\examples{
check(example_register())
}
