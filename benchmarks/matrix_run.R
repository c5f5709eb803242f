# The script that a run from a series matrix is compared with: Rscript matrix_run.R STUDY OUTPUT
arguments <- commandArgs(TRUE)
suppressMessages(library(limma))

samples <- read.delim(file.path(arguments[1], "samples.tsv"))
table <- data.table::fread(
  file.path(arguments[1], "series_matrix.txt"),
  skip = "ID_REF", data.table = FALSE
)
y <- as.matrix(table[samples$sample])
rownames(y) <- table$ID_REF
x <- model.matrix(~group, samples)
fit <- eBayes(lmFit(y, x, weights = arrayWeights(y, x)), trend = TRUE)
for (contrast in colnames(x)[-1]) {
  ranked <- topTable(fit, contrast, number = Inf)
  write.table(ranked, file.path(arguments[2], contrast), sep = "\t", quote = FALSE)
}
