"""Several studies, one answer: their effects by gene, combined and compared."""
