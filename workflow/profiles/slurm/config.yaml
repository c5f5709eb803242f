# Run on Slurm: probewise run --profile slurm. The rules declare their own threads, memory and run
# time; add your site's settings with --default-resources slurm_partition=... slurm_account=...
executor: slurm
jobs: 100
cores: 800
retries: 2 # each attempt doubles memory and run time
latency-wait: 60
rerun-incomplete: true
