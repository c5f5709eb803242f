# The demo: a simulated Affymetrix study with one poor array and known regulated genes.
# For a study of your own, run `probewise init DIR`, or edit this file. config/README.md lists
# every key.

# One row per array: sample, file and any covariates.
samples: config/samples.tsv

input:
  format: affymetrix # affymetrix | genepix | agilent | spot | columns | matrix | geo
  layout: results/demo/simulated_probes.tsv # a CDF or a probe table

annotation: results/demo/simulated_annotation.tsv # feature, then gene symbol or anything else
truth: results/demo/simulated_truth.tsv # the regulated features, for the target `compare`

design:
  formula: ~ group

contrasts:
  treated_vs_control: {factor: group, level: treated, reference: control}
