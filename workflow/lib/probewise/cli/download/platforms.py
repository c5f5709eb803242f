"""A platform's annotation from GEO. Where it cannot be had, the draft goes on without it."""

from pathlib import Path

from probewise.cli.download.store import Remote, Store
from probewise.cli.download.transfer import Absent
from probewise.errors import InputError
from probewise.formats.affymetrix.chips import CHIPS, gene_package


def _choices(store: Store, platform: str, series: str) -> list[Remote]:
    """GEO's own annotation, else the submitter's table. The query page may turn programs away."""
    geo, name = store.sources.geo, f"{platform}.soft"
    families = [("series", series)] * bool(series) + [("platforms", platform)]
    return [
        Remote.at(geo("platforms", platform, f"annot/{platform}.annot.gz")),
        *(
            Remote(geo(kind, owner, f"soft/{owner}_family.soft.gz"), name, excerpt=platform)
            for kind, owner in families
        ),
        Remote(store.sources.platform_table(platform), name),
    ]


def fetch_annotation(store: Store, platform: str, series: str = "") -> list[Path]:
    if not platform:
        return []
    choices, faults = _choices(store, platform, series), []
    for remote in sorted(choices, key=lambda remote: not store.is_at_hand(remote)):
        try:
            path = store.get(remote)
        except Absent:
            continue
        except InputError as fault:
            faults.append(f"{remote.address}: {str(fault).removesuffix('.')}.")
        else:
            store.remarks += [f"Passed over {fault}" for fault in faults]
            return [path]
    package = gene_package(CHIPS.get(platform, ""))
    lines = [
        f"Warning: the results will have no annotation, as none of {platform} could be had.",
        *(faults or ["GEO has no table of it (404)."]),
        f"To add it, fetch by hand\n{store.by_hand([choices[0], choices[-1]])}",
        "Then set annotation in config/config.yaml to that file"
        + f", or to Bioconductor's {package}" * bool(package)
        + ".",
    ]
    store.remarks.append("\n".join(lines))
    return []
