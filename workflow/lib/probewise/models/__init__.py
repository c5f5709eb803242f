"""The statistical methods, on arrays alone: no file, config or Snakemake."""
