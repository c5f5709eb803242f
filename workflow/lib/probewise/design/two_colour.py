"""Two-colour designs: each array measures its cy5 target minus its cy3 target."""

import numpy as np

from probewise.config.settings import ContrastSettings
from probewise.core import notes
from probewise.core.arrays import Matrix, Vector
from probewise.design import model
from probewise.design.model import Design
from probewise.design.sheet import Sheet, match_level
from probewise.errors import InputError, raise_all
from probewise.models.linear.least_squares import contrast_direction

DYE, TARGET = "dye", "target"


def two_colour_design(
    sheet: Sheet, dye_effect: bool, contrasts: dict[str, ContrastSettings]
) -> Design:
    """Fit each target against the first one that the arrays connect it to."""
    raise_all(sheet.level_problems("cy3", "cy5"))
    pairs = list(zip(sheet.columns["cy3"], sheet.columns["cy5"], strict=True))
    targets = list(dict.fromkeys(target for pair in pairs for target in pair))
    ratios = np.array([[(t == red) - (t == green) for t in targets] for green, red in pairs], float)
    # Taking the targets last to first leaves out the first of each connected group.
    kept = sorted(len(targets) - 1 - c for c in model.independent_columns(ratios[:, ::-1]))
    names, full = targets, ratios
    if dye_effect:
        names, full = [*targets, DYE], np.c_[ratios, np.ones(len(pairs))]
        if len(model.independent_columns(full)) > len(kept):
            kept.append(len(targets))
        else:
            notes.warn(
                "The dye effect is confounded with the targets, because no dyes were swapped. "
                "Only contrasts that are free of it can be tested."
            )
    if not kept:
        raise InputError(
            f"{sheet.path}: every array has the same target in cy3 and cy5, so there is nothing to "
            "compare. Set design.dye_effect to true to test the dyes themselves."
        )
    model.require_replication(full[:, kept], "the two-colour design")

    def estimable(vector: Vector, matrix: np.ndarray) -> bool:
        return bool(np.allclose(vector @ np.linalg.pinv(matrix) @ matrix, vector, atol=1e-8))

    def resolve(spec: ContrastSettings, where: str) -> tuple[str, Matrix]:
        if spec.factor == TARGET and spec.level is None and len(targets) > 1 and not spec.within:
            base = (
                targets[0]
                if spec.reference is None
                else match_level(spec.reference, targets, where)
            )
            pairs = (ContrastSettings(None, target, base) for target in targets if target != base)
            rows = np.array([resolve(pair, where)[1] for pair in pairs])
            return f"any difference among the {len(targets)} targets", rows
        if spec.factor or spec.within:
            raise InputError(
                f"{where}: a two-colour contrast takes only a level and a reference. For an F-test "
                f"of all targets, write factor: {TARGET} alone."
            )
        if spec.coefficients:
            description, vector = model.from_coefficients(spec, names, where)
            # A coefficient stands for its design column: the target minus the first one.
            vector[0] -= vector[: len(targets)].sum()
        else:
            description, vector = model.between_levels(
                spec,
                lambda wanted: match_level(wanted, targets, where),
                lambda target: np.eye(len(names))[targets.index(target)],
                where,
            )
        if not estimable(vector[: len(targets)], ratios):
            raise InputError(
                f"{where}: {description} cannot be estimated: the arrays do not connect these "
                "targets, directly or through a common one. Check cy3 and cy5 in the sheet."
            )
        if not estimable(vector, full):
            raise InputError(
                f"{where}: {description} is confounded with the dye effect, because no dyes were "
                "swapped. Set design.dye_effect to false."
            )
        if (
            not dye_effect
            and abs(contrast_direction(full[:, kept], vector[kept]).sum())
            > 0.5 * np.abs(vector).max()
        ):
            notes.warn(
                f"{where}: the dyes are not balanced between the targets, so a gene's own dye bias "
                "looks like a change. Dye-swapped arrays and design.dye_effect would remove it."
            )
        return description, vector[kept]

    specs = (
        contrasts or model.against_first(targets) or {DYE: ContrastSettings(coefficients={DYE: 1})}
    )
    if not contrasts:
        notes.tell(f'No contrasts were given, so each target is tested against "{targets[0]}".')
    return Design(
        description="log2(Cy5/Cy3) = cy5 target - cy3 target"
        + (" + dye effect" if dye_effect else ""),
        columns=[names[column] for column in kept],
        matrix=full[:, kept].tolist(),
        groups=[f"{red} / {green}" for green, red in pairs],
        nuisance=[],
        contrasts=model.resolve_contrasts(specs, resolve, announce=bool(contrasts)),
    )
