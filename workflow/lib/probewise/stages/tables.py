"""The columns of the result tables."""

from probewise.formats.output.writing import Column
from probewise.models.methods.method import ProbeScores
from probewise.models.scores import Scores
from probewise.models.study import Study


def result_table(study: Study, scores: Scores) -> dict[str, Column]:
    """Return one test of one contrast, strongest feature first."""
    columns = {
        "feature": study.features,
        **study.annotation,
        "log2_fc": scores.log2_fc,
        "mean_intensity": study.mean_intensity,
        **scores.columns(),
    }
    order = scores.ranking()
    return {name: column[order] for name, column in columns.items()}


def probe_table(study: Study, probes: Study, scores: ProbeScores) -> dict[str, Column]:
    return {
        "feature": study.features[probes.sets],
        "probe": probes.features,
        "log2_fc": scores.log2_fc,
        "statistic": scores.statistic,
    }
