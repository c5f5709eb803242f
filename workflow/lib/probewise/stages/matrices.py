"""From a matrix of features or probes to log2 values."""

from typing import Any

import numpy as np

from probewise import notes
from probewise.arrays import encode, places_in_groups
from probewise.errors import InputError, listed
from probewise.formats.geo import read_geo
from probewise.formats.identifiers import unique_features
from probewise.formats.matrix import Measurements, read_matrix
from probewise.preprocess.scale import find_scale, is_centred
from probewise.preprocess.summarize import summarize_sets
from probewise.stages.features import column_named, wanted_columns
from probewise.stages.steps import (
    Preprocessed,
    Steps,
    fingerprint,
    normalize_channel,
    normalize_logs,
    quantiles,
    warn_of_copies,
)
from probewise.study import Study


def assemble(
    path: str, source: dict[str, Any], options: dict[str, Any], samples: list[str], two_colour: bool
) -> Preprocessed:
    read = read_geo if source["format"] == "geo" else read_matrix
    matrix = read(path, samples, wanted_columns(source))
    values, steps = matrix.values, Steps.of(options, "none", "none")
    if empty := [s for s, column in zip(samples, values.T, strict=True) if np.isnan(column).all()]:
        raise InputError(
            f"{path}: has no values for {listed(empty)}. Remove them from the sample sheet."
        )
    warn_of_copies(samples, [fingerprint(column) for column in values.T])
    scale = find_scale(values, source["scale"], matrix.processing)
    if scale == "log10":
        values *= np.log2(10)
    raw = np.array([quantiles(column, log=scale == "linear") for column in values.T])
    if scale == "linear":
        for sample, column in zip(samples, values.T, strict=True):
            column[:] = steps.corrected(column, None, f'{path}, sample "{sample}"')
        normalize_channel(values, steps)
    elif steps.background != "none":
        raise InputError(
            f"{path}: holds logs, whose background cannot be corrected. Set preprocess.background"
            " to none."
        )
    else:
        normalize_logs(values, steps.normalize)

    has_intensity = not (two_colour or is_centred(values))
    if not has_intensity:
        notes.tell(
            "The values are log-ratios or centred on zero, so there is no intensity to model: "
            "all features share a constant prior variance."
        )
    if source["probeset_column"]:
        study, probes = _summarized(matrix, source["probeset_column"], samples, has_intensity, path)
        return Preprocessed(study, probes, steps, raw)
    features = unique_features(matrix.identifiers, path)
    study = Study(samples, features, values, matrix.annotation, has_intensity=has_intensity)
    return Preprocessed(study, None, steps, raw)


def _summarized(
    matrix: Measurements, column: str, samples: list[str], has_intensity: bool, path: str
) -> tuple[Study, Study]:
    name = column_named(matrix.annotation, column, "input.probeset_column")
    labels = matrix.annotation[name]
    if (labels == "").any():
        unassigned = listed(matrix.identifiers[labels == ""], 5)
        raise InputError(f'{path}: the probes {unassigned} have no probe set in column "{name}".')
    features, sets = encode(labels)
    first = np.unique(sets, return_index=True)[1]
    # What all probes of a set have in common annotates the set.
    annotation = {
        key: text[first]
        for key, text in matrix.annotation.items()
        if key != name and (text == text[first][sets]).all()
    }
    names = (
        places_in_groups(sets) + 1 if (matrix.identifiers == labels).all() else matrix.identifiers
    )
    summaries = summarize_sets(matrix.values, sets)
    return (
        Study(samples, features, summaries, annotation, has_intensity=has_intensity),
        Study(samples, names, matrix.values, has_intensity=has_intensity, groups=sets),
    )
