"""Other ranking methods, kept apart from the models, and their scores on known truth."""
