"""Checks of the arrays and their labels. Nothing here changes a result."""
