"""Seeded simulations: the demo study and the designs of the three papers."""
