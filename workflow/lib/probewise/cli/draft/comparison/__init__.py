"""What a draft compares: the groups, their reference, the pairs and the contrasts."""
