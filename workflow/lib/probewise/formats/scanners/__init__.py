"""The tables that scanners' programs write for spotted and Agilent arrays."""
