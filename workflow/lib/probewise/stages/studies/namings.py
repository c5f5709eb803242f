"""Whether studies name the genes of one organism."""

from collections.abc import Collection
from dataclasses import dataclass

from probewise.errors import counted, listed, raise_all
from probewise.formats.annotation.origin import Origin

FEWEST_MATCHES = 0.1
"""Of the genes of whichever side has fewer."""


@dataclass(frozen=True)
class Naming:
    genes: Collection[str]
    organisms: list[str]
    """As far as the files say."""


@dataclass(eq=False)
class _Family:
    studies: list[str]
    genes: set[str]

    def is_linked_to(self, other: "_Family") -> bool:
        same = len(self.genes & other.genes)
        folded = set(map(str.casefold, self.genes)).intersection(map(str.casefold, other.genes))
        fewest = FEWEST_MATCHES * min(len(self.genes), len(other.genes))
        return same >= max(fewest, len(folded) / 2, 1)


def require_shared_genes(studies: dict[str, Naming], complete: bool = True) -> None:
    """Refuse studies of different organisms, by what the files say or else by their symbols.

    Without all the studies, one that shares few genes may yet share them with an absent one.
    """
    raise_all(_other_organisms(studies))
    if len(families := _families(studies)) < 2:
        return
    usual = max(families, key=lambda family: len(family.studies))
    folded, rest, problems = set(map(str.casefold, usual.genes)), listed(usual.studies, 3), []
    for name in (name for name in studies if name not in usual.studies):
        genes = studies[name].genes
        same = len(usual.genes.intersection(genes))
        recased = [gene for gene in genes if gene not in usual.genes and gene.casefold() in folded]
        if len(recased) > same:
            problems.append(
                f'Study "{name}" seems to be of another organism than {rest}: '
                f"{counted(len(recased), 'gene')}, such as {listed(recased[:3])}, match only when "
                "case is ignored. Leave it out, or annotate it with the others' orthologues."
            )
        elif complete:
            problems.append(
                f'Study "{name}" shares only {same:,} of its {counted(len(genes), "gene")} with '
                f"{rest}, and names them like {listed(list(genes)[:3])}. It may be of another "
                "organism, or have other IDs in place of symbols."
            )
    raise_all(problems)


def _families(studies: dict[str, Naming]) -> list[_Family]:
    """Group the studies that are linked by genes that they spell alike."""
    families: list[_Family] = []
    for name, study in studies.items():
        new = _Family([name], set(study.genes))
        linked = [family for family in families if family.is_linked_to(new)]
        if not linked:
            families.append(new)
            continue
        for other in (*linked[1:], new):
            linked[0].studies += other.studies
            linked[0].genes |= other.genes
        families = [family for family in families if family not in linked[1:]]
    return families


def _other_organisms(studies: dict[str, Naming]) -> list[str]:
    origins = {name: Origin.of(organisms=own.organisms) for name, own in studies.items()}
    stated = [origin.species for origin in origins.values() if origin.organisms]
    if not stated:
        return []
    usual = next(
        name for name, own in origins.items() if own.species == max(stated, key=stated.count)
    )
    return [
        f'Study "{name}" is of another organism, {origin.species}, than "{usual}", which is of '
        f"{origins[usual].species}. Genes of one name need not be orthologues; leave it out."
        for name, origin in origins.items()
        if origin.is_other_organism(origins[usual])
    ]
