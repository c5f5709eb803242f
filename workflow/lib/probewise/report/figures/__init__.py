"""What each of the static figures shows."""
