# For the Snakemake workflow catalog.
usage:
  mandatory-flags:
    desc: Install the Python package probewise beside Snakemake first, in the version that you deploy.
  software-stack-deployment:
    conda: true
  report: true
