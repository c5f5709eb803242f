"""Making a rerun equal a fresh run.

Snakemake goes by dates, by the set of a job's inputs, and by those params that it can print. That
misses an older file, a new order and a new library, and takes a new date for a change. So each job
leaves a receipt of what it depended on and what it wrote, and the receipts decide. `tracker` puts
the parts together.
"""
