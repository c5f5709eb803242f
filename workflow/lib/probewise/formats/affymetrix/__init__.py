"""Affymetrix's CEL files, and those that give a chip's layout, among which `layout` chooses."""
