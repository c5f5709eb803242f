# Ranking methods compared on the configured study's known truth.


rule compare:
    """Rank the study by every method, and score the rankings against its truth table."""
    input:
        target(
            expand("results/compare/{contrast}/report.html", contrast=T_TESTS),
            provided="truth" in plan.paths and T_TESTS,
            otherwise="The target compare needs a study whose config sets `truth`, a table of the regulated features, and a contrast that is no F-test.",
        ),


rule compare_methods:
    """Score the product's tests and the baselines on one contrast."""
    input:
        user_files("truth"),
        **TESTED,
        checked=rules.check_inputs.output.checked,
        weights=rules.array_weights.output.weights,
        variance=rules.variance_function.output.variance,
        arrays=as_given(plan.files),
    output:
        table="results/compare/{contrast}/auc.tsv",
        curves="results/compare/{contrast}/roc.tsv",
        figure="results/compare/{contrast}/roc.svg",
        page="results/compare/{contrast}/report.html",
        record=f"{WORK}/records/compare/{{contrast}}.json",
    log:
        f"{LOGS}/compare/{{contrast}}.log",
    conda:
        ENVIRONMENT
    threads: cores(50)
    resources:
        mem_mb=memory(4),
        runtime=minutes(30),
    params:
        design=DESIGN,
        question=question,
        options=plan.options,
        fdr=settings.tests.fdr,
        format=settings.input.format,
        simulated=plan.simulated,
    script:
        "../../scripts/compare_methods.py"
