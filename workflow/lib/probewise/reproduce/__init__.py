"""The simulations of the three papers, run on the same code as a study."""
