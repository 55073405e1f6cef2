\name{sterbefall-package}
\alias{sterbefall-package}
\alias{sterbefall}
\docType{package}
\title{Nowcasts of Weekly Deaths}
\description{
Each command of the Python package is a function here, with the same name,
arguments and numbers. Start with \code{\link{sterbefall_status}} and
\code{\link{nowcast}}.
}
\section{Reading options}{
An ordinary file or data frame needs none of these. Where the input is
ambiguous, the error names the option that settles it.
\describe{
\item{\code{column}}{Columns with other names, as in \code{c(death_date = "Tag")}.}
\item{\code{sheet}}{The sheet or sheets of a workbook.}
\item{\code{encoding}}{Such as \code{"cp1252"}.}
\item{\code{delimiter}}{\code{"comma"}, \code{"semicolon"}, \code{"tab"} or \code{"bar"}.}
\item{\code{date_order}}{\code{"dmy"}, \code{"mdy"} or \code{"ymd"}.}
\item{\code{decimal}}{\code{"comma"} or \code{"point"}.}
\item{\code{timezone}}{The zone whose dates count, for times that carry a zone.}
\item{\code{date_origin}}{The year from which day numbers count: 1900, 1904, 1960 or 1970.}
\item{\code{week_dated}}{Whether a weekly date is the \code{"first"} or \code{"last"} day of its week, or any day of an \code{"iso"} week.}
\item{\code{skip_bad_rows}}{\code{TRUE} goes on without the bad rows, and warns of their number.}
\item{\code{layout}}{Registers only: \code{"reports"}, or \code{"snapshots"} of cumulative counts.}
\item{\code{totals}}{Registers only: \code{"drop"} or \code{"keep"} rows that nearly are totals.}
\item{\code{repeated}}{Registers only: \code{"keep"} or \code{"drop"} a delivery that was given twice.}
}
A \code{POSIXct} counts for the day that R prints for it.
}
\section{Errors and warnings}{
Every error has the class \code{sterbefall_error}, and one caused by bad input
also \code{sterbefall_input_error}. An edition that is held back gives
\code{sterbefall_held_back}. Notes are warnings of the class
\code{sterbefall_warning}.
}
\examples{
tryCatch(nowcast("no-such-file.csv"), sterbefall_input_error = conditionMessage)
}
