"""The gathering step: from whatever was read to one Study."""

from dataclasses import replace
from typing import Any

import numpy as np

from probewise import notes
from probewise.arrays import Mask
from probewise.errors import InputError, counted, listed
from probewise.formats.layout import Layout
from probewise.formats.storage import load
from probewise.models.linear import observed
from probewise.stages import affymetrix, features, matrices, spotted
from probewise.stages.steps import Preprocessed, quantiles
from probewise.study import Distributions


def gather(
    inputs: Any,
    source: dict[str, Any],
    options: dict[str, Any],
    samples: list[str],
    two_colour: bool,
) -> tuple[Preprocessed, Mask]:
    """Return the annotated study, and which of its features are kept out of the models."""
    controls = None
    if source["format"] == "affymetrix":
        cels = (load(path, affymetrix.CelBatch) for path in inputs.batches)
        steps = affymetrix.steps_of(options)
        result = affymetrix.assemble(cels, load(inputs.chip, Layout), samples, steps)
    elif source["format"] in spotted.READERS:
        scans = (load(path, spotted.SpotBatch) for path in inputs.batches)
        result, spots = spotted.assemble(scans, source, inputs.get("layout"), samples)
        controls = spots.controls
        _check_colours(result.study.intensities is not None, two_colour)
    else:
        result = matrices.assemble(inputs.path, source, options, samples, two_colour)
    study = features.annotated(result.study, inputs.get("annotation"))
    out = features.excluded(study, source["exclude"], controls)
    if source["replicate_column"]:
        study = features.with_replicates(study, source["replicate_column"], out)
    unusable = np.isnan(observed(study.values, study.spot_weights)[~out]).all(axis=0)
    if unusable.any():
        names = listed(np.array(samples)[unusable])
        raise InputError(f"The arrays {names} have no usable value. Remove them from the sheet.")
    return replace(result, study=study), out


def _check_colours(arrays_have_two: bool, sheet_has_two: bool) -> None:
    if sheet_has_two and not arrays_have_two:
        raise InputError(
            "The sample sheet has the columns cy3 and cy5, but the arrays have one colour. "
            "Describe them with a column such as group instead."
        )
    if arrays_have_two and not sheet_has_two:
        notes.warn(
            "The arrays have two colours, but the sample sheet lacks the columns cy3 and cy5. The "
            "formula is fitted to log2(Cy5/Cy3), which is right only if Cy3 is a common reference."
        )


def mask_excluded(result: Preprocessed, out: Mask) -> None:
    """Make the excluded features missing, which keeps them out of every model."""
    study, probes = result.study, result.probes
    study.values[out] = np.nan
    if study.intensities is not None:
        study.intensities[out] = np.nan
    if probes is not None and probes.groups is not None:
        probes.values[out[probes.groups]] = np.nan
    empty = np.isnan(observed(study.values, study.spot_weights)).all(axis=1) & ~out
    if empty.any():
        notes.tell(f"{counted(empty.sum(), 'feature')} have no usable value on any array.")


def distributions(result: Preprocessed) -> Distributions:
    values = (result.probes or result.study).values
    return Distributions(result.raw_quantiles, np.array([quantiles(column) for column in values.T]))


def describe(result: Preprocessed, out: Mask) -> dict[str, Any]:
    study = result.study
    return {
        "arrays": len(study.samples),
        "features": len(study.features),
        "probes": None if result.probes is None else len(result.probes.features),
        "excluded": out.sum(),
        "missing_values": np.isnan(study.values[~out]).sum(),
        "two_colour": study.intensities is not None,
        "has_intensity": study.has_intensity,
        "preprocess": result.steps,
    }
