"""From features to genes: the feature that stands for each, their results, and the lists."""
