\name{templates}
\alias{templates}
\title{Copy the Documents for Editing}
\description{
Copies the documents, their layout and the settings file into a folder, which
\code{\link{report}} then takes as \code{templates}. No file is written over.
}
\usage{\usageTemplates{
}}
\arguments{
\item{out}{The folder.}
\item{...}{Must be empty.}
}
\value{
The folder's path.
}
\examples{
list.files(templates(tempfile()))
}
