"""A config with `studies`: each analysed as a module, and all combined by gene."""
