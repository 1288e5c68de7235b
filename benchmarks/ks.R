# R's side of benchmarks/speed.py. Each line read is "kde FILE H SIZE" or "Hpi FILE", where FILE
# holds rows of three doubles. Each answer is a line: the seconds that ks took. FILE.out holds the
# result: the grid's three axes and its values, or the matrix.
suppressMessages(library(ks))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  words <- strsplit(line, "\t")[[1]]
  x <- matrix(readBin(words[2], "double", file.size(words[2]) / 8), ncol = 3, byrow = TRUE)
  begun <- Sys.time()
  if (words[1] == "kde") {
    H <- diag(as.numeric(words[3])^2, 3)
    fit <- kde(x, H = H, gridsize = rep(as.integer(words[4]), 3), compute.cont = FALSE)
    result <- c(unlist(fit$eval.points), fit$estimate)
  } else {
    result <- c(Hpi(x))
  }
  seconds <- as.numeric(Sys.time() - begun, units = "secs")
  writeBin(unname(result), paste0(words[2], ".out"))
  cat(seconds, "\n")
  flush(stdout())
}
