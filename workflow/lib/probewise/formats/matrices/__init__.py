"""Matrices of features by samples, in each of their layouts."""
