"""From the raw files to one normalised study."""


rule check_inputs:
    """Check the files' headers and the layout, and take checksums."""
    input:
        user_files("layout", "path", "annotation"),
        arrays=verbatim(plan.files),
    output:
        record=f"{WORK}/records/inputs.json",
        **({"chip": f"{WORK}/layout.npz"} if IS_AFFYMETRIX else {}),
    params:
        format=settings["input"]["format"],
    log:
        "logs/check_inputs.log",
    threads: cores(10)
    resources:
        mem_mb=memory(0.01, base=2000),
        runtime=minutes(1),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/check_inputs.py"


rule read_arrays:
    """Read a batch of arrays, and do what needs no other array: background and loess."""
    input:
        arrays=lambda wildcards: plan.batches[int(wildcards.batch)],
        checked=rules.check_inputs.output.record,
        **({"chip": rules.check_inputs.output.chip} if IS_AFFYMETRIX else {}),
    output:
        batch=f"{WORK}/batches/{{batch}}.npz",
        record=f"{WORK}/records/read_{{batch}}.json",
    params:
        source=section("input"),
        options=section("preprocess"),
    log:
        "logs/read_arrays/{batch}.log",
    threads: min(cores(10), 4)
    resources:
        mem_mb=memory(1, base=1000),
        runtime=minutes(10),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/read_arrays.py"


rule normalize:
    """Normalise between arrays, summarise probe sets, and annotate."""
    input:
        user_files("path", "annotation", *([] if IS_AFFYMETRIX else ["layout"])),
        batches=expand(f"{WORK}/batches/{{batch}}.npz", batch=range(len(plan.batches))),
        checked=rules.check_inputs.output.record,
        **({"chip": rules.check_inputs.output.chip} if IS_AFFYMETRIX else {}),
    output:
        table="results/expression.tsv",
        distributions=f"{WORK}/distributions.npz",
        record=f"{WORK}/records/study.json",
        **STUDY,
    params:
        source=section("input"),
        options=section("preprocess"),
        samples=verbatim(plan.samples),
        two_colour=plan.two_colour,
    log:
        "logs/normalize.log",
    threads: cores(10)
    resources:
        mem_mb=memory(2.5 if plan.files else 6),
        runtime=minutes(10),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/normalize.py"
