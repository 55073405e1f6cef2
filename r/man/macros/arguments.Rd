\newcommand{\argRegister}{The register: a data frame, a path, or a list of these. It has the columns \code{death_date} and \code{report_date}, and optionally \code{district} and \code{count}. Their German names work too.}
\newcommand{\argReading}{Options for reading the input, listed in \link{sterbefall-package}.}
\newcommand{\argAsOf}{The as-of date, as a \code{Date} or as text. Reports from its week on are not used, unless \code{partial_week} says so. The default is the next usual reporting day after the newest report.}
\newcommand{\argOut}{A file for the table: \file{.csv}, \file{.xlsx}, \file{.parquet}, \file{.json} or \file{.rds}.}
\newcommand{\argGerman}{Whether to write CSV and Excel files in German form.}
\newcommand{\argPlot}{A file for the figure: \file{.png}, \file{.svg} or \file{.pdf}.}
\newcommand{\argStrict}{Whether data that \code{\link{publish}} would hold back give an error of the class \code{sterbefall_held_back}.}
