"""The locally moderated weighted t (LMW; Astrand et al. 2008), and the default test built on it."""
