# probewise. The workflow is workflow/Snakefile; this file is another way to name it.

# In the root of a git repository the folder's path is empty, and Snakemake would join it to "/".
ROOT = workflow.current_basedir
if getattr(ROOT, "path", None) == "":
    ROOT.path = "."
workflow.include(ROOT.join("workflow/Snakefile"), overwrite_default_target=True)
