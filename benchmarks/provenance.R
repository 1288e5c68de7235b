# The kernel discriminant of ks, with its default plug-in matrices, for provenance.py. Each input
# line holds a fold, a source's number and the measurements. Each output line holds the source
# chosen for that row from the other folds: with priors by size, then with equal priors.
suppressMessages(library(ks))

rows <- read.table(file("stdin"))
fold <- rows[[1]]
source <- rows[[2]]
x <- as.matrix(rows[-(1:2)])
names <- sort(unique(source))
chosen <- matrix(NA, nrow(x), 2)
for (f in unique(fold)) {
  held <- fold == f
  heights <- sapply(names, function(name) {
    own <- x[!held & source == name, ]
    kde(own, H = Hpi(own), eval.points = x[held, ], binned = FALSE)$estimate
  })
  sizes <- as.vector(table(source[!held]))
  chosen[held, 1] <- names[max.col(sweep(heights, 2, sizes, "*"), "first")]
  chosen[held, 2] <- names[max.col(heights, "first")]
}
write.table(chosen, row.names = FALSE, col.names = FALSE)
