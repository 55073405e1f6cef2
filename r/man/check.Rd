\name{check}
\alias{check}
\title{How a Register Was Read}
\description{
Says how the register was read, how fast each district reports, and what looks
wrong. Its figure is the reporting triangle.
}
\usage{\usageCheck{
}}
\arguments{
\item{data}{\argRegister}
\item{...}{\argReading}
\item{out}{\argOut}
\item{german}{\argGerman}
\item{plot}{\argPlot}
\item{as_of}{The as-of date for which the register is judged.}
\item{strict}{\argStrict}
\optionsCheck
}
\value{
A \link{sterbefall_result} with
\item{table}{A row per district.}
\item{reading}{A named list of texts on how the file was read.}
\item{bad_rows}{The number of bad rows, which do not stop this function.}
}
\examples{
check(example_register())
}
