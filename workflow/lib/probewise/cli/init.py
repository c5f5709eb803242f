"""The arguments of `probewise init`, and whether they ask for a download."""

import argparse
import re
from pathlib import Path

from probewise.cli.download import sources
from probewise.errors import InputError


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Draft config/config.yaml and config/samples.tsv in the working directory, from the array "
        "files or the matrix in DIR, or from a study in GEO. Nothing is overwritten."
    )
    parser.add_argument(
        "folder",
        metavar="DIR | ACCESSION",
        nargs="?",
        default=".",
        help="a folder, one matrix file, or a GSE or GDS accession to download",
    )
    parser.add_argument(
        "--raw", action="store_true", help="start from the series' raw files and their layout"
    )
    parser.add_argument(
        "--download",
        action="store_true",
        help="fetch the layout and annotation for DIR, and the Gene Ontology",
    )
    parser.add_argument(
        "--platform",
        metavar="GPL",
        type=str.upper,
        default="",
        help="one of a series' platforms; with --download, the platform of the annotation",
    )
    sources.add_options(parser)


def draft(options: argparse.Namespace) -> str:
    """Draft the study, and say what is left to do."""
    folder, platform = Path(options.folder), options.platform
    # A folder named after its accession is the user's own, unless an option asks for GEO's.
    wants_geo = options.raw or (platform and not options.download) or not folder.exists()
    accession = wants_geo and re.fullmatch(r"G(SE|DS|SM|PL)[0-9]+", options.folder.upper())
    if platform and not re.fullmatch(r"GPL[0-9]+", platform):
        raise InputError(f'--platform takes a GEO platform such as GPL570, not "{platform}".')
    if options.raw and not accession:
        raise InputError("--raw goes with an accession, as in `probewise init GSE42872 --raw`.")
    if not (accession or options.download):
        if platform:
            raise InputError("--platform goes with an accession, or with --download.")
        from probewise.cli.draft.project import initialise

        return initialise(folder, Path())

    from probewise.cli.download.project import from_accession, from_folder
    from probewise.cli.download.store import Store

    store = Store(sources.sources_from(options), Path())
    try:
        if accession:
            return from_accession(store, accession[0], options.raw, platform, options.download)
        return from_folder(store, folder, platform)
    except OSError as error:
        raise InputError(f"{error.filename or store.folder}: {error.strerror}.") from None
