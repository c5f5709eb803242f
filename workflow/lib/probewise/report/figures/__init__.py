"""The report's static figures."""
