"""How much of the results the page carries, so that 60 contrasts take 12 MB and 200 take 25."""

from dataclasses import dataclass
from typing import Self

FEW_CONTRASTS, MANY_CONTRASTS = 20, 60
"""Beyond few, the extras give way to the contrasts' own rows. Beyond many, the page may grow."""
LEAST_EXTRAS = 0.4
CONTRASTS_TO_DOUBLE = 80


@dataclass(frozen=True, kw_only=True)
class Budget:
    leading_rows: int
    """Of each contrast's default test."""
    other_rows: int
    """Of each contrast's other tests together."""
    values: int
    """Features x arrays, for the plots of genes."""
    sets: int
    lists: int
    """Each contrast's rows of gene sets that moved, and of over-represented ones."""
    members: int
    """The genes of the sets in each such table."""
    ranked_genes: int
    """Each contrast's genes whose place in the sets' ranking is shown."""

    @classmethod
    def of(cls, contrasts: int) -> Self:
        growth = 1 + max(contrasts - MANY_CONTRASTS, 0) / CONTRASTS_TO_DOUBLE
        extras = growth * min(max(FEW_CONTRASTS / contrasts, LEAST_EXTRAS), 1)
        return cls(
            leading_rows=int(120_000 * growth / contrasts),
            other_rows=int(80_000 * extras / contrasts),
            values=int(1_300_000 * extras),
            sets=int(5000 * growth / contrasts),
            lists=int(2000 * growth / contrasts),
            members=int(400_000 * extras / contrasts),
            ranked_genes=int(200_000 * extras / contrasts),
        )
