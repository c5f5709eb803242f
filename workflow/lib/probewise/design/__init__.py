"""From the sample sheet to a design matrix and contrasts."""
