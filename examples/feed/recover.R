# Tests an estimator on data whose truth is known: does logistic regression recover
# the weights at the first node of an Ising network?
#
#     Rscript examples/feed/recover.R
weights <- read.csv("examples/data/weights.csv", row.names = 1, check.names = FALSE)
command <- paste("coalesce sample ising --graph examples/data/weights.csv --field examples/data/thresholds.csv",
                 "--coding 01 --beta 1 -n 50000 --seed 1 -q -o - --format csv")
states <- read.csv(pipe(command), check.names = FALSE)[names(weights)]

fit <- coef(summary(glm(states[[1]] ~ ., family = binomial, data = states[-1])))[-1, ]
write.table(data.frame(truth = weights[-1, 1], estimate = fit[, 1], stderr = fit[, 2]), quote = FALSE, row.names = FALSE)
