# probewise. The workflow is workflow/Snakefile; this file is another way to name it.

workflow.include("workflow/Snakefile", overwrite_default_target=True)
