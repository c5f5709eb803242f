"""Warnings on studies that do not fit the rest."""

from itertools import combinations

import numpy as np

from probewise.core import notes
from probewise.errors import counted, listed
from probewise.models.combining.agreement import Agreement
from probewise.models.combining.repeats import repeated_arrays
from probewise.models.combining.results import StudyEffects
from probewise.stages.studies.members import Member

_MOST_PAIRS_NAMED = 12


def note_disagreement(agreement: Agreement, members: dict[str, Member]) -> None:
    for place, (name, member) in enumerate(members.items()):
        with_others = agreement.correlation[place]
        if np.isnan(with_others).all():
            notes.warn(
                f'Study "{name}" shares too few genes with any other to check its direction.'
            )
            continue
        ends = (f"{end:.2f}" for end in (np.nanmin(with_others), np.nanmax(with_others)))
        span = " to ".join(dict.fromkeys(ends))
        if agreement.reversed[place]:
            notes.warn(
                f'Study "{name}" may be the wrong way round: its effects correlate negatively with '
                f"the rest ({span}), and cancel theirs. Check the level and the reference of its "
                f'contrast "{member.contrast}", which is {member.description}.'
            )
        elif agreement.unrelated[place]:
            notes.warn(
                f'Study "{name}" agrees with none of the others: its effects correlate {span} with '
                "theirs. Check its labels and its annotation, and that it asks the same question. "
                "It is still counted."
            )


def note_repeats(studies: dict[str, StudyEffects]) -> None:
    for (one, first), (other, second) in combinations(studies.items(), 2):
        if pairs := repeated_arrays(first.fingerprints, second.fingerprints):
            named = [f"{first.samples[a]} = {second.samples[b]}" for a, b in pairs]
            notes.warn(
                f'The studies "{one}" and "{other}" seem by their values to have the same '
                f"{counted(len(pairs), 'array')}: {listed(named, _MOST_PAIRS_NAMED)}. Arrays that "
                "count twice make the combined p-values too small. Remove them from one sheet."
            )


def note_designs(members: dict[str, Member]) -> None:
    adjusted = [name for name, member in members.items() if member.design.nuisance]
    if 0 < len(adjusted) < len(members):
        notes.warn(
            f"Only some designs have pairs or covariates: {listed(adjusted)}. These leave a "
            "smaller standard deviation, and so a larger effect for the same change. The test "
            "holds, but I² grows, and the combined effect mixes two scales."
        )
