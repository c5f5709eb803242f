"""Variance as a function of intensity (Fan et al. 2010), and the priors of the tests."""
