"""Whether studies name the genes of one organism."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from probewise.errors import counted, listed, raise_all
from probewise.formats.annotation.origin import Origin

FEWEST_MATCHES = 0.1
"""Of a study's genes or, if the others have fewer, of theirs."""


@dataclass(frozen=True)
class Naming:
    genes: Collection[str]
    organisms: list[str]
    """As far as the files say."""


def require_shared_genes(studies: dict[str, Naming], complete: bool = True) -> None:
    """Refuse studies of different organisms, by what the files say or else by their symbols.

    Without all the studies, one that shares few genes may yet share them with an absent one.
    """
    raise_all(_other_organisms(studies))
    spelt = Counter(gene for study in studies.values() for gene in study.genes)
    folded = Counter(key for own in studies.values() for key in set(map(str.casefold, own.genes)))
    problems = []
    for name, study in studies.items() if len(studies) > 1 else ():
        same = sum(spelt[gene] > 1 for gene in study.genes)
        recased = [g for g in study.genes if spelt[g] == 1 and folded[g.casefold()] > 1]
        of_others = len(spelt) - len(study.genes) + same
        if len(recased) > same:
            problems.append(
                f'Study "{name}" seems to be of another organism than the rest: '
                f"{counted(len(recased), 'gene')}, such as {listed(recased[:3])}, match theirs only "
                "when case is ignored. Leave it out, or annotate it with the others' orthologues."
            )
        elif complete and same < FEWEST_MATCHES * min(len(study.genes), of_others):
            problems.append(
                f'Study "{name}" shares only {same:,} of its {counted(len(study.genes), "gene")} '
                f"with the rest, and names them like {listed(list(study.genes)[:3])}. It may be of "
                "another organism, or have other IDs in place of symbols."
            )
    raise_all(problems)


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
