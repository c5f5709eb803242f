# The figures, the report and the exports.


rule assess_arrays:
    """Describe the arrays, and look for swaps."""
    input:
        **STUDY,
        weights=rules.array_weights.output.weights,
    output:
        quality=f"{WORK}/quality.npz",
        record=f"{WORK}/records/quality.json",
    log:
        "logs/assess_arrays.log",
    group:
        "fits"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2),
        runtime=minutes(5),
    params:
        design={key: getattr(plan.design, key) for key in ("matrix", "groups", "nuisance")},
    script:
        "../../scripts/assess_arrays.py"


rule draw_study:
    """Draw the figures of the arrays and of the model."""
    input:
        **VALIDATION,
        quality=rules.assess_arrays.output.quality,
        distributions=rules.normalize.output.distributions,
        weights=rules.array_weights.output.weights,
        variance=rules.variance_function.output.variance,
        priors=rules.fit_priors.output.priors,
    output:
        figures=report(
            directory("results/figures/study"),
            patterns=["{name}.svg"],
            category="Arrays and model",
        ),
        record=f"{WORK}/records/figures.json",
    log:
        "logs/draw_study.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2),
        runtime=minutes(5),
    params:
        design=plan.design.matrix,
        formats=settings["report"]["figure_formats"],
    script:
        "../../scripts/draw_study.py"


rule draw_contrast:
    """Draw the figures of one contrast."""
    input:
        study=STUDY["study"],
        results=rules.test_contrast.output.results,
    output:
        figures=report(
            directory("results/figures/contrasts/{contrast}"),
            patterns=["{name}.svg"],
            category="Contrasts",
            subcategory="{contrast}",
        ),
        record=f"{WORK}/records/figures/{{contrast}}.json",
    log:
        "logs/draw_contrast/{contrast}.log",
    group:
        "contrast"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2),
        runtime=minutes(5),
    params:
        groups=verbatim(plan.design.groups),
        fdr=settings["tests"]["fdr"],
        formats=settings["report"]["figure_formats"],
    script:
        "../../scripts/draw_contrast.py"


RECORDS = [
    "inputs",
    "study",
    "array_weights",
    "variance_function",
    *VALIDATION,
    "priors",
    "quality",
]


rule write_report:
    """Write the summary, the provenance and the page."""
    input:
        user_files("samples"),
        study=STUDY["study"],
        records=expand(f"{WORK}/records/{{name}}.json", name=RECORDS),
        read_records=expand(rules.read_arrays.output.record, batch=range(len(plan.batches))),
        test_records=expand(rules.test_contrast.output.record, contrast=CONTRASTS),
        results=expand(rules.test_contrast.output.results, contrast=CONTRASTS),
        figure_records=[
            rules.draw_study.output.record,
            *expand(rules.draw_contrast.output.record, contrast=CONTRASTS),
        ],
        figures=[
            rules.draw_study.output.figures,
            *expand(rules.draw_contrast.output.figures, contrast=CONTRASTS),
        ],
    output:
        page=report("results/report.html", category="Report"),
        summary="results/summary.json",
        provenance="results/provenance.json",
    log:
        "logs/write_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(3),
        runtime=minutes(5),
    params:
        settings=settings,
        plan=plan.outline(),
    script:
        "../../scripts/write_report.py"


rule export:
    """Write all results as one workbook or one AnnData file."""
    input:
        study=STUDY["study"],
        weights=rules.array_weights.output.weights,
        results=expand(rules.test_contrast.output.results, contrast=CONTRASTS),
    output:
        "results/results.{kind,xlsx|h5ad}",
    log:
        "logs/export_{kind}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(5),
        runtime=minutes(30),
    params:
        contrasts=CONTRASTS,
        sheet=plan.sheet,
    script:
        "../../scripts/export.py"
