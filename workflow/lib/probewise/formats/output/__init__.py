"""Everything that probewise writes."""
