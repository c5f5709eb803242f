"""The tests of probe sets that start from single probes: PLW and pooled LMW."""
