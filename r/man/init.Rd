\name{init}
\alias{init}
\title{Start a Project}
\description{
Writes the project file \file{sterbefall.toml}, which holds all options of the weekly job and explains them.
The register is read once, to see that \code{\link{publish}} can read it. No file is written over.
}
\usage{\usageInit{
}}
\arguments{
\item{folder}{The project's folder. It need not exist yet.}
\item{...}{\argReading}
\item{register}{The path of the register's file or folder, or several. It is read anew each week.}
\item{example}{Whether to use the simulated register in place of \code{register}.}
\optionsInit
}
\value{
The path of the project file.
}
\examples{
head(readLines(init(tempfile(), example = TRUE)))
}
