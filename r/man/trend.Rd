\name{trend}
\alias{trend}
\title{Smooth and Continue a Series}
\description{
Gives the trend of a yearly, monthly or weekly series, and a forecast as trend
plus cycle with a band that held 80\% of the errors of such forecasts in the past.
}
\usage{\usageTrend{
}}
\arguments{
\item{data}{A data frame, a path, a yearly, monthly or weekly \code{ts}, or a numeric vector. A weekly
\code{ts} is taken as ISO weeks in a row from its start.}
\item{...}{\argReading}
\item{method}{\code{"exponential"}, \code{"moving-average"} or \code{"holt-winters"}.}
\item{alpha}{The smoothing constant, from 0 to 1. Several are compared in one table and plot. By default
it is chosen by past errors, and a season is taken out first.}
\item{window, weights}{The moving average's length, or its weights.}
\item{period}{The number of steps in a cycle.}
\item{time, value}{The names of the two columns, where there are more.}
\item{forecast}{The number of steps to continue the series by.}
\item{high, low, cycle}{One value a step, in place of the estimated continuations and cycle.}
\item{band}{Half the band's width, in place of the estimated one.}
\item{forecast_out}{A file for the forecast.}
\item{out}{\argOut}
\item{german}{\argGerman}
\item{plot}{\argPlot}
}
\value{
A \link{sterbefall_result} with
\item{table}{\code{time}, \code{value} and \code{trend}.}
\item{alpha}{The smoothing constant that was used, or \code{NULL}.}
\item{forecast}{A row per step and continuation, or \code{NULL}.}
}
\examples{
x <- trend(ldeaths, forecast = 6)
x$forecast
}
