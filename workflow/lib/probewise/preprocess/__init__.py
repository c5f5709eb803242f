"""Background correction, normalisation and probe-set summaries, on arrays alone."""
