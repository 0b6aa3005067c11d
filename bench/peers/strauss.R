# Prints how many Strauss patterns spatstat draws in a second: INTENSITY GAMMA RADIUS N
suppressMessages(library(spatstat.random))
a <- as.numeric(commandArgs(TRUE))
set.seed(1)
seconds <- system.time(rStrauss(a[1], a[2], a[3], expand = FALSE, nsim = a[4]))[["elapsed"]]
cat(a[4] / seconds, "\n")
