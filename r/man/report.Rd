\name{report}
\alias{report}
\title{Write the Weekly Publication}
\description{
Writes the German publication as a web page and a PDF, with its table and a
record of the result. All files are replaced, or none is.
}
\usage{\usageReport{
}}
\arguments{
\item{data}{\argRegister}
\item{...}{\argReading}
\item{example}{Whether to use the simulated register in place of \code{data}.}
\item{as_of}{\argAsOf}
\item{method}{As in \code{\link{nowcast}}, whose numbers these are.}
\item{history}{Deaths of earlier years, for the expected deaths: a data frame or a path.}
\item{history_region}{The region to take from \code{history}.}
\item{reference_years}{As in \code{\link{expected}}.}
\item{settings}{The office's own title and details: a file, or a list such as \code{list(region = "Berlin")}.}
\item{templates}{A folder from \code{\link{templates}}, to render in place of the built-in documents.}
\item{engine}{\code{"quarto"}, \code{"embedded"}, or \code{"auto"} for Quarto where it is installed.}
\item{out}{The folder to write into.}
\item{german}{\argGerman}
\item{baseline}{The method of \code{\link{expected}} that gives the expected deaths.}
\item{population}{As in \code{\link{expected}}.}
\item{by}{Columns, such as \code{c("age", "sex")}, whose groups are published too. Small counts are masked.}
\item{strict}{\argStrict}
\optionsReport
}
\value{
A \link{sterbefall_result} with
\item{table}{The published numbers.}
\item{files}{The paths of the files.}
\item{engine}{The engine that rendered them.}
}
\examples{
deaths <- subset(example_register(), district \%in\% c("01", "02", "03"))
x <- report(deaths, as_of = "2020-09-01", engine = "embedded", out = tempfile())
head(basename(x$files))
}
