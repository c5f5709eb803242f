"""Array quality weights (Ritchie et al. 2006): as published, and guarded."""
