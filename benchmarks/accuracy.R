# R's bandwidths for accuracy.py. Each input line holds a method, the number of columns and the
# data column by column; each output line holds the kernel's covariance, or NA where R fails.
suppressMessages(library(ks))

# For each normal functional ks works out all d^8 of them afresh, which takes many minutes in four
# dimensions. Remembering the derivatives at the origin changes no answer.
local({
  stock <- ks:::dmvnorm.deriv
  seen <- list()
  assignInNamespace("dmvnorm.deriv", ns = "ks", function(x, ...) {
    if (!is.vector(x) || any(x != 0)) return(stock(x, ...))
    key <- list(x, ...)
    for (entry in seen) if (identical(entry$key, key)) return(entry$value)
    value <- stock(x, ...)
    seen <<- c(list(list(key = key, value = value)), head(seen, 19))
    value
  })
})
# Fine grids and tight tolerances keep R's own binning error out of the comparison.
dpi <- function(level) function(x) {
  KernSmooth::dpik(x, level = level, gridsize = 20001L, truncate = FALSE)^2
}
# The matrices of ks change shape with the columns' units, so it is given standardised columns.
standardised <- function(select) function(x) {
  s <- apply(x, 2, sd)
  select(scale(x), pilot = "samse", binned = FALSE) * outer(s, s)
}
# ks 1.14 keeps all d^6 functionals of order 6, but finds each by its place among the distinct
# ones. This hands its pilot the distinct ones.
mended <- function(select) function(x, ...) {
  stock <- ks:::gsamse
  on.exit(assignInNamespace("gsamse", stock, "ks"))
  indices <- function(all) {
    rows <- ks:::dmvnorm.deriv(rep(0, ncol(x)), deriv.order = 6, deriv.vec = all, only.index = TRUE)
    apply(rows, 1, toString)
  }
  distinct <- match(indices(FALSE), indices(TRUE))
  assignInNamespace("gsamse", function(..., psihat = NULL) stock(..., psihat = psihat[distinct]), "ks")
  select(x, ...)
}
methods <- list(
  default = function(x) if (ncol(x) == 1) hpi(x[, 1])^2 else Hpi(x),
  normal = function(x) hns(x[, 1])^2,
  silverman = function(x) bw.nrd0(x)^2,
  dpi1 = dpi(1), dpi2 = dpi(2), dpi3 = dpi(3),
  ste = function(x) bw.SJ(x, nb = 100000L, tol = 1e-7 * sd(x))^2,
  scv = function(x) (hscv(x[, 1] / sd(x), bgridsize = 4001) * sd(x))^2,
  "plugin-matrix" = standardised(Hpi),
  "plugin-diagonal" = standardised(Hpi.diag),
  "plugin-matrix/mended" = standardised(mended(Hpi)),
  "plugin-diagonal/mended" = standardised(mended(Hpi.diag)),
  "scv-matrix" = standardised(Hscv)
)

for (line in readLines("stdin")) {
  words <- strsplit(line, " ")[[1]]
  x <- matrix(as.numeric(words[-(1:2)]), ncol = as.integer(words[2]))
  answer <- tryCatch(suppressWarnings(methods[[words[1]]](x)), error = function(e) NA)
  cat(sprintf("%.17g", answer), "\n")
}
