"""Illumina BeadChips."""
