"""The data that the report's scripts draw from."""
