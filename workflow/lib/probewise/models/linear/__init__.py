"""The linear model of each feature, with gaps, random blocks and replicate spots."""
